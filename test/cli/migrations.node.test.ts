import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, renameSync, symlinkSync, writeFileSync } from "node:fs";
import { join, matchesGlob } from "node:path";
import { describe, expect, it } from "vitest";
import { projectFiles } from "../../src/cli/init/files.ts";
import { folderOf, missedMigrations, placeOwnMigrations } from "../../src/cli/migrations/folder.ts";
import { ownMigrations } from "../../src/cli/migrations/own.ts";
import { commandHere, folder, inDatabase, ROOT } from "./command.ts";

const TOML = projectFiles("portal")["wrangler.toml"];
const NESTED = TOML.replace(
  'database_name = "portal"',
  '$&\nmigrations_dir = "drizzle"\nmigrations_pattern = "drizzle/*/migration.sql"\nmigrations_table = "done"',
);
const [FIRST] = ownMigrations();
const OWN_NAMES = ownMigrations().flatMap(({ creations }) => creations.map(({ name }) => name));

async function expectToMigrate(cwd, ...theirs) {
  const { code, output } = await commandHere(["migrate"], cwd);
  expect(code, output).toBe(0);
  const names = inDatabase(cwd, (database) => database.prepare("SELECT name FROM sqlite_master").all());
  expect(names.map(({ name }) => name)).toEqual(expect.arrayContaining([...OWN_NAMES, ...theirs]));
  return output;
}

describe("our migrations in a project's folder", () => {
  it("only create tables and indexes, by whose names a database shows that it has them", () => {
    for (const { creations } of ownMigrations()) {
      for (const { name, sql } of creations)
        expect([name, sql.split(";").length], sql).toEqual([expect.stringMatching(/\w/), 2]);
    }
  });

  it.each([
    [undefined, {}, "0000_connections.sql"],
    ["./db/*/migration.sql", {}, "0000_connections/migration.sql"],
    ["db/*/migration.sql", { "0000_connections.sql": FIRST.sql }, "0000_connections/migration.sql"],
    ["db/*/*.sql", {}, "0000_connections/migration.sql"],
    ["db/**/*.sql", {}, "0000_connections.sql"],
    [undefined, { "0000_connections.sql": "CREATE TABLE bank (id);" }, "0000_connections_qentrah_edge.sql"],
    [
      undefined,
      { "0007_theirs.sql": `-- Theirs\r\n${FIRST.sql.replaceAll("\t", "  ").replaceAll("`", '"')}` },
      "0007_theirs.sql",
    ],
  ])("with the pattern %s (%#) are placed once", (migrations_pattern, files, path) => {
    const target = { ...folderOf({ migrations_dir: "db", migrations_pattern }), directory: folder(files) };
    for (const _ of [1, 2]) expect(placeOwnMigrations(target)[0].paths).toEqual([path]);
    for (const [name, text] of Object.entries(files)) {
      expect(readFileSync(join(target.directory, name), "utf8")).toBe(text);
    }
  });

  it("make no table that the guide does not name, or that its filter for drizzle-kit lets through", () => {
    const guide = readFileSync(join(ROOT, "docs/deploy.md"), "utf8");
    const filter = JSON.parse(guide.match(/tablesFilter: (\[.*\])/)[1]);
    for (const { kind, name } of ownMigrations().flatMap(({ creations }) => creations)) {
      if (kind !== "TABLE") continue;
      expect(guide).toContain(`\`${name}\``);
      expect(
        filter.some((rule) => matchesGlob(name, rule.slice(1))),
        name,
      ).toBe(true);
    }
  });

  it("are refused a pattern that has no place for them", () => {
    expect(() => placeOwnMigrations({ directory: folder(), pattern: "v*.sql" })).toThrow("Widen the pattern");
  });

  it("do not hide that wrangler misses the partner's", () => {
    const directory = folder({ "20260101000000_notes/migration.sql": "" });
    expect(missedMigrations({ directory }).cure).toContain("*/migration.sql");
    expect(missedMigrations({ directory, pattern: "*/migration.sql" })).toBeUndefined();
  });
});

describe("migrate, with the real wrangler", { timeout: 240_000 }, () => {
  it("works beside drizzle-kit's files, goes on into its other layout, and makes again what was dropped", async () => {
    const cwd = folder({
      "wrangler.toml": NESTED.replace(/^migrations_pattern.*/m, ""),
      "schema.ts": `import { sqliteTable, text } from "drizzle-orm/sqlite-core";
        export const notes = sqliteTable("notes", { id: text().primaryKey() });`,
    });
    symlinkSync(join(ROOT, "node_modules"), join(cwd, "node_modules"), "junction");
    // Its first file then has the name of our first.
    const generate = "generate --dialect sqlite --schema schema.ts --out drizzle --name connections".split(" ");
    execFileSync(process.execPath, ["node_modules/drizzle-kit/bin.cjs", ...generate], { cwd });
    expect((await commandHere(["doctor"], cwd)).output).toContain("lacks the migration 0000_connections.sql");
    await expectToMigrate(cwd, "notes");

    // The partner moves their own migration into a folder, and tells wrangler its new name.
    mkdirSync(join(cwd, "drizzle/20260101000000_notes"));
    renameSync(join(cwd, "drizzle/0000_connections.sql"), join(cwd, "drizzle/20260101000000_notes/migration.sql"));
    writeFileSync(join(cwd, "wrangler.toml"), NESTED);
    inDatabase(cwd, (database) =>
      database.exec(`INSERT INTO done (name) VALUES ('20260101000000_notes/migration.sql');
        INSERT INTO oauth_guesses VALUES ('kept', 1, 1)`),
    );
    expect(await expectToMigrate(cwd)).toContain("Added drizzle/0000_connections/migration.sql");

    const clone = folder({ "wrangler.toml": NESTED });
    cpSync(join(cwd, "drizzle"), join(clone, "drizzle"), { recursive: true });
    expect(await expectToMigrate(clone, "notes")).not.toMatch(/Added|Warning/);

    inDatabase(cwd, (database) => database.exec("DROP TABLE connections"));
    expect((await commandHere(["doctor"], cwd)).output).toContain("local database lacks the migration 0000_");
    expect(await expectToMigrate(cwd)).toContain("the database lacked connections, although");
    expect(inDatabase(cwd, (database) => database.prepare("SELECT * FROM oauth_guesses").all())).toHaveLength(1);
  });
});
