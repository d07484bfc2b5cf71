import { readdirSync } from "node:fs";
import { posix } from "node:path";
import { parse as parseVars } from "dotenv";
import { generateSQLiteDrizzleJson, generateSQLiteMigration } from "drizzle-kit/api";
import { parse } from "smol-toml";
import { describe, expect, it } from "vitest";
import { devDependencies } from "../../package.json";
import { projectFiles } from "../../src/cli/init/files.ts";
import { ownMigrations } from "../../src/cli/migrations/own.ts";
import drizzleConfig from "../../templates/teams/drizzle.config.ts";
import * as authSchema from "../../templates/teams/worker/auth-schema.ts";
import * as ownSchema from "../../templates/teams/worker/schema.ts";

const [spa, teams] = [projectFiles("a", { spa: true }), projectFiles("a", { teams: true })];

describe("a project from init --teams", () => {
  it("is the React template, of whose files it replaces only a few", () => {
    const replaced = readdirSync("templates/teams", { recursive: true }).filter((path) => path in spa);
    expect(replaced.sort()).toEqual([
      "README.md",
      "src/main.tsx",
      "src/qentrah.ts",
      "worker/index.test.ts",
      "worker/index.ts",
    ]);
    expect(teams["src/App.tsx"]).toBe(spa["src/App.tsx"]);
    const config = parse(spa["wrangler.toml"]);
    const compatibility_flags = [...config.compatibility_flags, "nodejs_compat"];
    expect(parse(teams["wrangler.toml"])).toEqual({ ...config, compatibility_flags });
  });

  it("asks for the Better Auth that the checkout checks it with", () => {
    const checked = devDependencies["better-auth-newest"].replace("npm:better-auth@", "^");
    expect(JSON.parse(teams["package.json"]).dependencies["better-auth"]).toBe(checked);
  });

  it("has a second secret, which is not committed", () => {
    const { SESSION_SECRET, BETTER_AUTH_SECRET } = parseVars(teams[".dev.vars"]);
    expect(BETTER_AUTH_SECRET).toMatch(/^[\w-]{43}$/);
    expect(BETTER_AUTH_SECRET).not.toBe(SESSION_SECRET);
    expect(parseVars(teams[".dev.vars.example"]).BETTER_AUTH_SECRET).toBe("");
  });

  it("has a migration that matches its schema", async () => {
    const snapshot = Object.keys(teams).findLast((path) => path.endsWith("_snapshot.json"));
    const schema = await generateSQLiteDrizzleJson({ ...authSchema, ...ownSchema });
    expect(await generateSQLiteMigration(JSON.parse(teams[snapshot]), schema)).toEqual([]);
  });

  it("keeps its tables apart from ours, all of which its drizzle-kit leaves alone", () => {
    const isLeftAlone = (table) => drizzleConfig.tablesFilter.some((rule) => posix.matchesGlob(table, rule.slice(1)));
    const ours = ownMigrations().flatMap(({ creations }) => creations.filter(({ kind }) => kind === "TABLE"));
    expect(ours.filter(({ name }) => !isLeftAlone(name))).toEqual([]);
    const migration = Object.keys(teams).find((path) => /^migrations\/\d{14}_/.test(path));
    const theirs = [...teams[migration].matchAll(/CREATE TABLE `(\w+)`/g)].map(([, name]) => name);
    expect(theirs).toContain("note");
    expect(theirs.filter(isLeftAlone)).toEqual([]);
  });
});
