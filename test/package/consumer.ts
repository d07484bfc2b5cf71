import { allowScripts } from "../../package.json";

const strict = { strict: true, noEmit: true, target: "es2024", skipLibCheck: true };

/** A partner's own code. Each `@ts-expect-error` fails if the package's types have decayed to `any`. */
export const CONSUMER = {
  "package.json": JSON.stringify({ private: true, type: "module", allowScripts: { ...allowScripts, pnpm: true } }),
  "schema.ts": `
    import * as z from "zod";
    export const Id = z.string();`,
  "worker.ts": `
    import { Id } from "./schema";
    import { Hono } from "hono";
    import { admitMembers, createApp, type Env, type RecordOf, requireOrganization } from "qentrah-edge";
    export { Organization, QentrahWorkspace } from "qentrah-edge";
    // @ts-expect-error
    createApp({ page: "no" });
    // @ts-expect-error
    admitMembers(() => ({ teamId: "only" }));
    // @ts-expect-error
    const name: RecordOf<"clients">["name"] = 1;
    export default new Hono<{ Bindings: Env }>()
      .route("/", createApp())
      .get("/mine", requireOrganization(), (c) => c.json({ organizationId: Id.parse(c.var.qentrah.organizationId) }));`,
  "spa.ts": `
    import { createQentrahClient } from "qentrah-edge/client";
    import { writableFields } from "qentrah-edge/fields";
    // @ts-expect-error
    writableFields.estate.clients.name.choices;
    const { data } = await createQentrahClient().clients.list();
    document.title = data[0]?.name ?? "";
    // @ts-expect-error
    data[0]?.name?.toFixed();`,
  "test.ts": `
    import { connect, startSandbox } from "qentrah-edge/testing";
    const { settings } = await startSandbox({ edition: "projects" });
    // @ts-expect-error
    (await connect(settings.PARTNER_APP_URL)).cookie.toFixed();`,
  "tsconfig.worker.json": JSON.stringify({
    compilerOptions: { ...strict, module: "preserve", lib: ["es2024"], types: ["@cloudflare/workers-types"] },
    files: ["worker.ts"],
  }),
  "tsconfig.spa.json": JSON.stringify({
    compilerOptions: { ...strict, module: "nodenext", lib: ["es2024", "dom"], types: [] },
    files: ["spa.ts", "test.ts"],
  }),
  "exports.js": `
    import { createQentrahClient } from "qentrah-edge/client";
    import manifest from "qentrah-edge/package.json" with { type: "json" };
    import { sandboxControl, startSandbox } from "qentrah-edge/testing";
    const sandbox = await startSandbox();
    const { users } = await sandboxControl(sandbox.url).createTenant();
    await sandbox.close();
    console.log(manifest.name, typeof createQentrahClient().clients.list, users.length);`,
};
