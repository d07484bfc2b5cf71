import { migrationNames } from "../migrations.ts";
import { manifest, ownFile } from "../own-package.ts";
import { newSecret } from "../secret.ts";

/** The package is not on the registry, so a project carries the copy that wrote it. */
export const TARBALL: string = `vendor/${manifest.name}-${manifest.version}.tgz`;

/** `node` puts a Node.js that wrangler accepts on the path of every npm script, whatever the machine has. */
const TOOLS = ["@cloudflare/workers-types", "node", "typescript", "wrangler"];

const ENTRY = `import { createApp, type Env, scheduled } from "qentrah-edge";

export { Organization, QentrahWorkspace } from "qentrah-edge";

// A Hono app: add your own routes to it.
const app = createApp();

export default { fetch: app.fetch, scheduled } satisfies ExportedHandler<Env>;
`;

const TSCONFIG = {
  compilerOptions: {
    target: "es2024",
    module: "preserve",
    moduleResolution: "bundler",
    lib: ["es2024"],
    types: ["@cloudflare/workers-types"],
    strict: true,
    skipLibCheck: true,
    noEmit: true,
  },
  include: ["src"],
};

function json(value: object): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}

function packageJson(name: string): string {
  return json({
    name,
    private: true,
    type: "module",
    scripts: {
      demo: "qentrah-edge demo",
      doctor: "qentrah-edge doctor",
      dev: "qentrah-edge migrate && wrangler dev",
      deploy: "qentrah-edge deploy",
      typecheck: "tsc",
    },
    dependencies: { hono: manifest.devDependencies.hono, [manifest.name]: `file:${TARBALL}` },
    devDependencies: Object.fromEntries(TOOLS.map((tool) => [tool, manifest.devDependencies[tool]])),
    allowScripts: manifest.allowScripts,
  });
}

/** One of our own files, with its comments pointing at the installed docs. */
function borrowed(path: string): string {
  return ownFile(path).replaceAll("\r\n", "\n").replaceAll(" docs/", ` node_modules/${manifest.name}/docs/`);
}

/** Edited as text, to keep the comments. `[build]` makes the page, which the package already holds. */
function wranglerToml(name: string): string {
  return borrowed("wrangler.toml")
    .replace(/^(#.*\n)*\[build\]\n(.+\n)*\n?/m, "")
    .replace(/^name = .*/m, `name = "${name}"`)
    .replace(/^database_name = .*/m, `database_name = "${name}"`)
    .replace(/^# database_name = .*/m, `# database_name = "${name}-staging"`)
    .replace(/^database_id = .*\n/m, "");
}

export function projectFiles(name: string): Record<string, string> {
  const migrations = migrationNames().map((file) => [`migrations/${file}`, ownFile(`migrations/${file}`)]);
  return {
    ".gitignore": "node_modules/\n.wrangler/\n.dev.vars*\n.env*\n",
    ".dev.vars": borrowed(".dev.vars.example").replace(/^SESSION_SECRET=.*/m, `SESSION_SECRET=${newSecret()}`),
    "package.json": packageJson(name),
    "tsconfig.json": json(TSCONFIG),
    "wrangler.toml": wranglerToml(name),
    "src/index.ts": ENTRY,
    ...Object.fromEntries(migrations),
  };
}
