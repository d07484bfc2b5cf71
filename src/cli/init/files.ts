import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { AUTH_SECRET } from "../auth-secret.ts";
import { migrationNames } from "../migrations/own.ts";
import { manifest, ownFile, PACKAGE_ROOT } from "../own-package.ts";
import { newSecret } from "../secret.ts";
import { RUN_WORKER_FIRST } from "../worker-first.ts";

/** The package is not on the registry, so a project carries the copy that wrote it. */
export const TARBALL: string = `vendor/${manifest.name}-${manifest.version}.tgz`;

/** `node` puts a Node.js that wrangler accepts on the path of every npm script, whatever the machine has. */
const TOOLS = ["@cloudflare/workers-types", "node", "typescript", "wrangler"];

/** Their versions are those that the checkout checks the template with. */
const SPA_TOOLS = [
  "@cloudflare/vite-plugin",
  "@cloudflare/vitest-plugin",
  "@types/react",
  "@types/react-dom",
  "@vitejs/plugin-react",
  "vite",
  "vitest",
];
const REACT = "^19.3.1";
const QUERY = "^5.108.9";

/** What sets one kind of project apart. */
interface Template {
  /** Its files in the package, which are copied as they are. A later folder's file replaces an earlier one's. */
  folders: string[];
  main: string;
  scripts: Record<string, string>;
  dependencies: Record<string, string>;
  tools: string[];
  ignored: string[];
  /** Lines to add to .dev.vars.example, after SESSION_SECRET. */
  settings: string;
  /** Fits our own wrangler.toml to the project. */
  configure(toml: string): string;
}

/** It makes the page at /, which the package already holds. */
const BUILD_TABLE = /^(#.*\n)*\[build\]\n(.+\n)*\n?/m;
/** They are for wrangler's bundler, and Vite would warn of them. */
const BUNDLER_KEYS = /^(#.*\n)*(minify|keep_names) = .*\n/gm;

const ASSETS_TABLE = `[assets]
not_found_handling = "single-page-application"
# The Worker answers at these paths, and index.html at any other. Without them, sign-in would get index.html too.
run_worker_first = [
${RUN_WORKER_FIRST.map((rule) => `  "${rule}",\n`).join("")}]

`;

const WORKER: Template = {
  folders: ["templates/worker"],
  main: "src/index.ts",
  scripts: { dev: "qentrah-edge migrate && wrangler dev", typecheck: "tsc" },
  dependencies: {},
  tools: TOOLS,
  ignored: [],
  settings: "",
  configure: (toml) => toml.replace(BUILD_TABLE, ""),
};

const SPA: Template = {
  folders: ["templates/spa"],
  main: "worker/index.ts",
  scripts: {
    dev: "qentrah-edge migrate && vite",
    build: "vite build",
    test: "vitest run",
    typecheck: "tsc && tsc -p worker",
  },
  dependencies: {
    "@tanstack/react-query": QUERY,
    react: REACT,
    "react-dom": REACT,
  },
  tools: [...TOOLS, ...SPA_TOOLS].sort(),
  ignored: ["dist/"],
  settings: "",
  configure: (toml) => toml.replace(BUNDLER_KEYS, "").replace(BUILD_TABLE, ASSETS_TABLE),
};

/** The checkout has this one as better-auth-newest, because the sandbox runs the older release that Qentrah does. */
const BETTER_AUTH = "^1.7.30";

const TEAMS: Template = {
  ...SPA,
  folders: [...SPA.folders, "templates/teams"],
  scripts: {
    ...SPA.scripts,
    "auth:generate": "npx auth@1.7 generate --config auth.config.ts --output worker/auth-schema.ts",
    "db:generate": "drizzle-kit generate",
  },
  dependencies: {
    ...SPA.dependencies,
    "better-auth": BETTER_AUTH,
    "drizzle-orm": manifest.dependencies["drizzle-orm"],
  },
  tools: [...SPA.tools, "drizzle-kit"].sort(),
  settings: `# Signs the cookies of your own sign-in. Make it in the same way, and do not use one value for both.\n${AUTH_SECRET}=\n`,
  configure: (toml) =>
    SPA.configure(toml).replace(
      /^(compatibility_flags = .*)\]$/m,
      '$1, "nodejs_compat"] # Better Auth needs the last.',
    ),
};

function packageJson(name: string, { scripts, dependencies, tools }: Template): string {
  const content = {
    name,
    private: true,
    type: "module",
    scripts: { demo: "qentrah-edge demo", doctor: "qentrah-edge doctor", deploy: "qentrah-edge deploy", ...scripts },
    dependencies: { hono: manifest.devDependencies.hono, [manifest.name]: `file:${TARBALL}`, ...dependencies },
    devDependencies: Object.fromEntries(tools.map((tool) => [tool, manifest.devDependencies[tool]])),
    allowScripts: manifest.allowScripts,
  };
  return `${JSON.stringify(content, null, 2)}\n`;
}

function pnpmSettings(): string {
  const rows = Object.entries(manifest.allowScripts).map(([name, isAllowed]) => `  ${name}: ${isAllowed}\n`);
  return `# Only pnpm reads this. It lists the same install scripts as allowScripts in package.json.\nallowBuilds:\n${rows.join("")}`;
}

/** One of our own files, with its comments pointing at the installed docs. */
function borrowed(path: string): string {
  return ownFile(path).replaceAll("\r\n", "\n").replaceAll(" docs/", ` node_modules/${manifest.name}/docs/`);
}

/** Edited as text, to keep the comments. */
function wranglerToml(name: string, { main, configure }: Template): string {
  return configure(borrowed("wrangler.toml"))
    .replace(/^name = .*/m, `name = "${name}"`)
    .replace(/^main = .*/m, `main = "${main}"`)
    .replace(/^database_name = .*/m, `database_name = "${name}"`)
    .replace(/^# database_name = .*/m, `# database_name = "${name}-staging"`)
    .replace(/^database_id = .*\n/m, "");
}

function filesIn(folder: string): string[] {
  const root = join(PACKAGE_ROOT, folder);
  return readdirSync(root, { recursive: true, encoding: "utf8" }).filter((path) => statSync(join(root, path)).isFile());
}

export function projectFiles(name: string, { spa = false, teams = false } = {}): Record<string, string> {
  const template = teams ? TEAMS : spa ? SPA : WORKER;
  const copied = template.folders.flatMap((folder) =>
    filesIn(folder).map((path) => [path, ownFile(join(folder, path))]),
  );
  const migrations = migrationNames().map((file) => [`migrations/${file}`, ownFile(`migrations/${file}`)]);
  const ignored = ["node_modules/", ...template.ignored, ".wrangler/", ".dev.vars*", "!.dev.vars.example", ".env*"];
  const example = borrowed(".dev.vars.example").replace(/^SESSION_SECRET=.*\n/m, `$&${template.settings}`);
  return {
    ".gitignore": `${ignored.join("\n")}\n`,
    ".dev.vars.example": example,
    ".dev.vars": example.replace(/^(SESSION_SECRET|BETTER_AUTH_SECRET)=.*/gm, (_, name) => `${name}=${newSecret()}`),
    "package.json": packageJson(name, template),
    "pnpm-workspace.yaml": pnpmSettings(),
    "wrangler.toml": wranglerToml(name, template),
    ...Object.fromEntries([...copied, ...migrations]),
  };
}
