import { Hono } from "hono";
import { getCookie } from "hono/cookie";
import { CompactEncrypt, compactDecrypt } from "jose";
import { forward, type PeerEnv } from "./forward.ts";

let key: CryptoKey;

/** The usual design: the cookie names a row, and every request reads and decrypts it. */
export default new Hono<{ Bindings: PeerEnv }>()
  .post("/sign-in", async (c) => {
    key = (await crypto.subtle.generateKey({ name: "AES-GCM", length: 256 }, false, [
      "encrypt",
      "decrypt",
    ])) as CryptoKey;
    const sealed = await new CompactEncrypt(new TextEncoder().encode(c.env.ACCESS_TOKEN))
      .setProtectedHeader({ alg: "dir", enc: "A256GCM" })
      .encrypt(key);
    const id = crypto.randomUUID();
    await c.env.DB.exec("CREATE TABLE IF NOT EXISTS sessions (id TEXT PRIMARY KEY, sealed TEXT)");
    await c.env.DB.prepare("INSERT INTO sessions VALUES (?, ?)").bind(id, sealed).run();
    return c.text(`session=${id}`);
  })
  .get("/api/qentrah/*", async (c) => {
    const query = c.env.DB.prepare("SELECT sealed FROM sessions WHERE id = ?").bind(getCookie(c, "session") ?? "");
    const sealed = await query.first<string>("sealed");
    if (!sealed) return c.body(null, 401);
    return forward(c.req.raw, c.env, new TextDecoder().decode((await compactDecrypt(sealed, key)).plaintext));
  });
