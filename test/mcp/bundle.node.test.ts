import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { expect, inject, test } from "vitest";

test("the MCP SDK is reached only through a dynamic import", async () => {
  const { metafile } = await build({
    entryPoints: ["src/index.ts"],
    bundle: true,
    write: false,
    metafile: true,
    format: "esm",
    packages: "external",
  });
  const reachedBy = (kinds) => {
    const reached = new Set(["src/index.ts"]);
    for (const file of reached) {
      for (const { path, kind } of metafile.inputs[file]?.imports ?? []) if (kinds.includes(kind)) reached.add(path);
    }
    return reached;
  };
  expect(reachedBy(["import-statement", "dynamic-import"])).toContain("@modelcontextprotocol/server");
  expect(reachedBy(["import-statement"])).not.toContain("@modelcontextprotocol/server");
});

test("the bundle, with the SDK, is under 300 KiB gzipped", () => {
  expect(gzipSync(readFileSync(inject("bundle"))).length).toBeLessThan(300 * 1024);
});
