import { spawnSync } from "node:child_process";
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { dirname, join, resolve } from "node:path";
import { describe, expect, it } from "vitest";

const ROOT = resolve(import.meta.dirname, "..");
const PAGES = [
  "README.md",
  ...readdirSync(join(ROOT, "docs"), { recursive: true }).map((name) => `docs/${name}`),
].filter((page) => page.endsWith(".md"));
const FENCE = /^( *)(`{3,})(\w*).*\n([\s\S]*?)^ *\2 *$/gm;

const RUNTIMES = {
  worker: { lib: ["es2024", "esnext.disposable"], types: ["@cloudflare/workers-types"] },
  browser: { lib: ["es2024", "dom"], types: [], jsx: "react-jsx" },
  node: { lib: ["es2024", "dom"], types: ["node"] },
};

function read(page) {
  return readFileSync(resolve(ROOT, page), "utf8").replaceAll("\r\n", "\n");
}

function runtimeOf({ language, code }) {
  if (/from "(qentrah-edge|cloudflare:\w+)"|\b(ExportedHandler|Fetcher|ExecutionContext)\b/.test(code)) return "worker";
  return language === "tsx" || /from "(qentrah-edge\/client|react)"/.test(code) ? "browser" : "node";
}

function examplesIn(page, text) {
  return [...text.matchAll(FENCE)]
    .map(({ 3: language, 4: code, index }) => ({ page, language, code, line: text.slice(0, index).split("\n").length }))
    .filter(({ language }) => ["ts", "tsx", "typescript"].includes(language));
}

/** Checks each example as its own module. Errors name the page and its line. */
function typeErrors(examples) {
  // Inside the checkout, so that the examples find its packages.
  mkdirSync(join(ROOT, ".wrangler"), { recursive: true });
  const cwd = mkdtempSync(join(ROOT, ".wrangler/docs-"));
  // The file that docs/teams.md has its reader take from a project.
  copyFileSync(join(ROOT, "templates/teams/worker/auth-schema.ts"), join(cwd, "auth-schema.ts"));
  // As a project's tests declare it, so that `exports.default` has a type.
  const mainModule =
    'declare namespace Cloudflare { interface GlobalProps { mainModule: typeof import("qentrah-edge") } }';
  writeFileSync(join(cwd, "worker.d.ts"), mainModule);
  try {
    return Object.entries(Object.groupBy(examples, runtimeOf)).flatMap(([runtime, group]) => {
      const files = group.map(({ page, language, code, line }) => {
        const file = `${page.replaceAll("/", "-")}.${line}.${language === "tsx" ? "tsx" : "ts"}`;
        writeFileSync(join(cwd, file), "\n".repeat(line) + code);
        return file;
      });
      const compilerOptions = {
        ...RUNTIMES[runtime],
        moduleDetection: "force",
        noUnusedLocals: false,
        noUnusedParameters: false,
        paths: {
          "qentrah-edge": ["../../src/index.ts"],
          "qentrah-edge/client": ["../../src/client/index.ts"],
          "qentrah-edge/fields": ["../../src/fields/index.ts"],
          "qentrah-edge/testing": [`../../src/testing/${runtime === "worker" ? "workerd" : "index"}.ts`],
        },
      };
      const config = {
        extends: "../../tsconfig.base.json",
        compilerOptions,
        files,
        include: ["../../src/*.d.ts", `${runtime}.d.ts`],
      };
      writeFileSync(join(cwd, "tsconfig.json"), JSON.stringify(config));
      const tsc = [join(ROOT, "node_modules/typescript/bin/tsc"), "--pretty", "false"];
      const { status, stdout, stderr } = spawnSync(process.execPath, tsc, { cwd, encoding: "utf8" });
      return status === 0 ? [] : (stdout + stderr).trim().split(/\n(?! )/);
    });
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

/** As GitHub makes them. */
function anchorsIn(text) {
  const seen = [];
  return [...text.replace(FENCE, "").matchAll(/^#+ +(.+)$/gm)].map(([, heading]) => {
    const words = heading.replace(/\[(.*?)\]\(.*?\)/g, "$1").toLowerCase();
    const slug = words.replace(/[^\p{L}\p{M}\p{N} _-]/gu, "").replaceAll(" ", "-");
    const repeats = seen.filter((other) => other === slug).length;
    seen.push(slug);
    return repeats ? `${slug}-${repeats}` : slug;
  });
}

function brokenLinks(page, text) {
  const prose = text.replace(FENCE, "").replace(/`[^`\n]*`/g, "");
  return [...prose.matchAll(/\]\(([^)\s]+)[^)]*\)|^\[[^\]]+\]: +(\S+)/gm)]
    .map(([, inline, defined]) => inline ?? defined)
    .filter((link) => !URL.canParse(link))
    .filter((link) => {
      const [path, anchor] = link.split("#").map(decodeURIComponent);
      const target = resolve(ROOT, dirname(page), path);
      if (path && !existsSync(target)) return true;
      if (!anchor || (path && !path.endsWith(".md"))) return false;
      return !anchorsIn(path ? read(target) : text).includes(anchor);
    });
}

describe("the docs", () => {
  it("have examples that type-check", () => {
    const examples = PAGES.flatMap((page) => examplesIn(page, read(page)));
    expect(examples.length).toBeGreaterThan(0);
    expect(typeErrors(examples)).toEqual([]);
  });

  it.each(PAGES)("have no broken link in %s", (page) => {
    expect(brokenLinks(page, read(page))).toEqual([]);
  });

  it("would fail on a wrong example", () => {
    const wrong = [
      '```ts\nimport { createApp } from "qentrah-edge";\ncreateApp({ page: 1 });\n```',
      '```tsx\nimport { createQentrahClient } from "qentrah-edge/client";\n<p>{createQentrahClient().pets}</p>;\n```',
    ];
    expect(typeErrors(examplesIn("made-up.md", wrong.join("\n")))).toEqual([
      expect.stringMatching(/^made-up\.md.*\(3,.*'boolean/),
      expect.stringMatching(/^made-up\.md.*\(7,.*'pets'/),
    ]);
  });

  it("would fail on a wrong link", () => {
    const text = "# A `b`, c\n[1](#a-b-c) [2](#d) [3](none.md) [4](sandbox.md#faults) [5](sandbox.md#none)";
    expect(brokenLinks("docs/made-up.md", text)).toEqual(["#d", "none.md", "sandbox.md#none"]);
  });
});
