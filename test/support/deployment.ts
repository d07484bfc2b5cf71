import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { convertV4MiniflareOptions, Miniflare } from "miniflare";
import { unstable_getMiniflareWorkerOptions, unstable_splitSqlQuery } from "wrangler";

export function freePort(): Promise<number> {
  return new Promise((resolve) => {
    const server = createServer().listen(0, "127.0.0.1", () => {
      const { port } = server.address();
      server.close(() => resolve(port));
    });
  });
}

function modulesOf(bundle) {
  const texts = readdirSync(dirname(bundle), { recursive: true }).filter((name) => /\.(txt|html)$/.test(name));
  return [
    { type: "ESModule", path: bundle },
    ...texts.map((name) => ({ type: "Text", path: join(dirname(bundle), name) })),
  ];
}

/**
 * Runs a built bundle on workerd, on a loopback port, with the bindings of wrangler.toml and storage on disk.
 * `workers` are further Workers, in Miniflare's form.
 */
export async function deploy({ bundle, port, settings, workers = [] }) {
  const storage = mkdtempSync(join(tmpdir(), "qentrah-edge-storage-"));
  const logs = [];
  const { compatibilityDate, d1Databases, durableObjects, ratelimits } =
    unstable_getMiniflareWorkerOptions("wrangler.toml").workerOptions;
  const edge = { name: "qentrah-edge", modulesRoot: dirname(bundle), modules: modulesOf(bundle), compatibilityDate };
  const boot = async (bindings) => {
    const started = new Miniflare(
      convertV4MiniflareOptions({
        host: "127.0.0.1",
        port,
        cf: false,
        resourcePersistencePath: storage,
        handleStructuredLogs: ({ message }) => logs.push(message),
        workers: [{ ...edge, d1Databases, durableObjects, ratelimits, bindings }, ...workers],
      }),
    );
    await started.ready;
    return started;
  };

  let miniflare = await boot(settings);
  const database = await miniflare.getD1Database("DB");
  for (const name of readdirSync("migrations")
    .filter((file) => file.endsWith(".sql"))
    .sort()) {
    const statements = unstable_splitSqlQuery(readFileSync(join("migrations", name), "utf8"));
    await database.batch(statements.map((sql) => database.prepare(sql)));
  }
  return {
    logs,
    storage,
    get miniflare() {
      return miniflare;
    },
    /** Ends the workerd process and starts another on the same storage. */
    async restart(changed = {}) {
      await miniflare.dispose();
      miniflare = await boot({ ...settings, ...changed });
    },
    async close() {
      await miniflare.dispose();
      rmSync(storage, { recursive: true, force: true });
    },
  };
}
