import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { convertV4MiniflareOptions, Miniflare, type V4WorkerOptions } from "miniflare";
import { unstable_getMiniflareWorkerOptions, unstable_splitSqlQuery } from "wrangler";

export interface Plan {
  bundle: string;
  port: number;
  inspectorPort?: number;
  settings: Record<string, string>;
  workers?: V4WorkerOptions[];
}

export interface Deployment {
  logs: string[];
  storage: string;
  readonly miniflare: Miniflare;
  /** Ends the workerd process and starts another on the same storage. */
  restart(changed?: Plan["settings"]): Promise<void>;
  close(): Promise<void>;
}

export function freePort(): Promise<number> {
  return new Promise((resolve) => {
    const server = createServer().listen(0, "127.0.0.1", () => {
      const { port } = server.address() as AddressInfo;
      server.close(() => resolve(port));
    });
  });
}

function modulesOf(bundle: string): { type: "ESModule" | "Text"; path: string }[] {
  const texts = readdirSync(dirname(bundle), { recursive: true, encoding: "utf8" }).filter((name) =>
    /\.(txt|html)$/.test(name),
  );
  return [
    { type: "ESModule", path: bundle },
    ...texts.map((name) => ({ type: "Text" as const, path: join(dirname(bundle), name) })),
  ];
}

/**
 * Runs a built bundle on workerd, on a loopback port, with the bindings of wrangler.toml and storage on disk.
 * `workers` are further Workers, in Miniflare's form.
 */
export async function deploy({ bundle, port, inspectorPort, settings, workers = [] }: Plan): Promise<Deployment> {
  const storage = mkdtempSync(join(tmpdir(), "qentrah-edge-storage-"));
  const logs: string[] = [];
  const { compatibilityDate, compatibilityFlags, d1Databases, durableObjects, ratelimits } =
    unstable_getMiniflareWorkerOptions("wrangler.toml").workerOptions;
  const edge = {
    name: "qentrah-edge",
    modulesRoot: dirname(bundle),
    modules: modulesOf(bundle),
    compatibilityDate,
    compatibilityFlags,
  };
  const boot = async (bindings: Plan["settings"]): Promise<Miniflare> => {
    const started = new Miniflare(
      convertV4MiniflareOptions({
        host: "127.0.0.1",
        port,
        inspectorPort,
        cf: false,
        resourcePersistencePath: storage,
        handleStructuredLogs: ({ message }) => logs.push(message),
        workers: [{ ...edge, d1Databases, durableObjects, ratelimits, bindings } as V4WorkerOptions, ...workers],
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
