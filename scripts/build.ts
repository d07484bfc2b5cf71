import { execFileSync } from "node:child_process";
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { type BuildOptions, build } from "esbuild";
import { noticesOf } from "./notices.ts";

process.chdir(join(import.meta.dirname, ".."));
rmSync("dist", { recursive: true, force: true });

// Splitting keeps each `import()` a real one, so what it loads is still evaluated only on first use.
const shared = { bundle: true, splitting: true, format: "esm", logLevel: "warning" } satisfies BuildOptions;

const [command] = await Promise.all([
  build({
    ...shared,
    // One build, so that the command and the test kit share the sandbox.
    entryPoints: {
      main: "src/cli/main.ts",
      "vite-server": "src/cli/demo/vite-server.ts",
      testing: "src/testing/index.ts",
    },
    outdir: "dist/cli",
    platform: "node",
    target: "node20",
    mainFields: ["module", "main"],
    metafile: true,
    // The CommonJS libraries in the bundle require Node's own modules.
    banner: { js: 'const require = process.getBuiltinModule("node:module").createRequire(import.meta.url);' },
  }),
  build({
    ...shared,
    entryPoints: ["src/index.ts"],
    outdir: "dist/worker",
    platform: "neutral",
    target: "es2024",
    packages: "external",
  }),
  build({ ...shared, entryPoints: ["src/client/index.ts"], outdir: "dist/client", target: "es2022" }),
  build({ ...shared, entryPoints: ["src/fields/index.ts"], outdir: "dist/fields", target: "es2022" }),
  build({
    ...shared,
    entryPoints: ["src/testing/workerd.ts"],
    outdir: "dist/testing",
    target: "es2024",
    external: ["cloudflare:test"],
  }),
]);
writeFileSync("dist/THIRD-PARTY-NOTICES.txt", noticesOf(command.metafile));

// Checking is the job of `npm run typecheck`; without it, an install stays quick.
const emit = ["--noEmit", "false", "--noCheck", "--declaration", "--emitDeclarationOnly"];
for (const project of [".", "src/client", "src/testing"]) {
  const tsc = ["node_modules/typescript/bin/tsc", "-p", project, ...emit, "--rootDir", ".", "--outDir", "dist/types"];
  execFileSync(process.execPath, tsc, { stdio: "inherit" });
}
