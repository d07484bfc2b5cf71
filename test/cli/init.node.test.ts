import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { parse as parseVars } from "dotenv";
import { parse } from "smol-toml";
import { describe, expect, it } from "vitest";
import { projectFiles } from "../../src/cli/init/files.ts";
import { RUN_WORKER_FIRST } from "../../src/cli/worker-first.ts";
import { command, folder, ROOT } from "./command.ts";

describe("init", () => {
  it("writes a project that carries the package, the real configuration and a secret that it does not print", async () => {
    const cwd = folder({ "Café Portal/README.md": "mine" });
    const { code, output } = await command(["init", "Café Portal"], cwd);
    expect(output).toContain('cd "Café Portal"');
    expect(code).toBe(0);
    const project = join(cwd, "Café Portal");
    const read = (path) => readFileSync(join(project, path), "utf8");

    const { build: _, ...real } = parse(readFileSync(join(ROOT, "wrangler.toml"), "utf8"));
    const d1_databases = [{ binding: "DB", database_name: "cafe-portal" }];
    expect(parse(read("wrangler.toml"))).toEqual({ ...real, name: "cafe-portal", d1_databases });
    const migrations = readdirSync(join(ROOT, "migrations")).filter((name) => name.endsWith(".sql"));
    expect(readdirSync(join(project, "migrations"))).toEqual(migrations);

    const { SESSION_SECRET } = parseVars(read(".dev.vars"));
    expect(SESSION_SECRET).toMatch(/^[\w-]{43}$/);
    expect(output).not.toContain(SESSION_SECRET);
    expect(statSync(join(project, ".dev.vars")).mode & 0o077).toBe(0);

    expect(read("README.md")).toBe("mine");
    execFileSync("git", ["init", "--quiet"], { cwd: project });
    const committed = execFileSync("git", ["ls-files", "-o", "--exclude-standard"], { cwd: project, encoding: "utf8" });
    expect(committed.match(/^\.dev.*/gm)).toEqual([".dev.vars.example"]);
    expect(parseVars(read(".dev.vars.example"))).toEqual({ ...parseVars(read(".dev.vars")), SESSION_SECRET: "" });

    const tarball = JSON.parse(read("package.json")).dependencies["qentrah-edge"].replace("file:", "");
    const packed = execFileSync("tar", ["-tzf", tarball], { cwd: project, encoding: "utf8" });
    expect(packed).toContain("package/dist/worker/index.js");
    expect(packed).toContain("package/templates/spa/src/App.tsx");
    expect(packed).toContain(`package/migrations/${migrations[0]}`);
  });

  it("gives a SPA the same bindings, and every path of ours before its page", () => {
    const { minify: _, keep_names: __, ...plain } = parse(projectFiles("a")["wrangler.toml"]);
    const assets = { not_found_handling: "single-page-application", run_worker_first: RUN_WORKER_FIRST };
    const files = projectFiles("a", { spa: true });
    expect(parse(files["wrangler.toml"])).toEqual({ ...plain, main: "worker/index.ts", assets });
    expect(files[".gitignore"]).toMatch(/^dist\/$/m);
  });

  it.each([false, true])("lists each package that the files import, with a version (spa: %s)", (spa) => {
    const files = projectFiles("a", { spa });
    const { dependencies, devDependencies } = JSON.parse(files["package.json"]);
    const code = Object.entries(files).flatMap(([path, text]) => (/\.tsx?$/.test(path) ? [text] : []));
    const imported = [...code.join("\n").matchAll(/from "(?!\.|cloudflare:)((?:@[^/]+\/)?[^/"]+)/g)].map(
      ([, name]) => name,
    );
    expect(imported).toContain("qentrah-edge");
    expect(Object.keys({ ...dependencies, ...devDependencies })).toEqual(expect.arrayContaining(imported));
  });

  it("keeps the plain project's layout", () => {
    expect(
      Object.keys(projectFiles("a"))
        .filter((path) => !path.startsWith("migrations/"))
        .sort(),
    ).toEqual([
      ".dev.vars",
      ".dev.vars.example",
      ".gitignore",
      "README.md",
      "package.json",
      "pnpm-workspace.yaml",
      "src/index.ts",
      "tsconfig.json",
      "wrangler.toml",
    ]);
  });

  it("leaves npm pack's tarball no script that npm would warn of at its install", () => {
    const { scripts } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
    expect(Object.keys(scripts).filter((name) => /^(prepare|(pre|post)?install)$/.test(name))).toEqual([]);
  });

  it("makes a new secret each time", () => {
    expect(projectFiles("a")[".dev.vars"]).not.toBe(projectFiles("a")[".dev.vars"]);
  });

  it.each([".dev.vars", "package.json", "src"])("writes nothing where %s is taken", async (name) => {
    const cwd = folder({ [name]: "mine" });
    const { code, output } = await command(["init"], cwd);
    expect(output).toContain(name);
    expect([code, readdirSync(cwd), readFileSync(join(cwd, name), "utf8")]).toEqual([1, [name], "mine"]);
  });
});
