import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { z } from "zod";
import { DEFAULT_EDITION, type EditionName } from "../../editions/index.ts";
import { CommandError } from "../command-error.ts";
import { newSecret } from "../secret.ts";

const DemoState = z.object({
  version: z.literal(1),
  sessionSecret: z.string().min(32),
  /** Saved tokens name it in their issuer. 0 until the first start. */
  sandboxPort: z.int().min(0).max(65535),
  adminToken: z.string().default(newSecret),
  /** For a project that has Better Auth. */
  authSecret: z.string().default(newSecret),
  /** Made up by the sandbox, which keeps only its hash. */
  apiKey: z.string().optional(),
});

export type DemoState = z.infer<typeof DemoState>;

export function stateDirectory(port: number, edition: EditionName): string {
  return resolve(".wrangler/demo", edition === DEFAULT_EDITION ? String(port) : `${port}-${edition}`);
}

export function readState(directory: string): DemoState {
  const path = join(directory, "demo.json");
  if (!existsSync(path)) return DemoState.parse({ version: 1, sessionSecret: newSecret(), sandboxPort: 0 });
  const text = readFileSync(path, "utf8");
  try {
    return DemoState.parse(JSON.parse(text));
  } catch {
    throw new CommandError(`The demo's saved state cannot be read. Delete ${directory} to start afresh.`);
  }
}

export function saveState(directory: string, state: DemoState): void {
  const path = join(directory, "demo.json");
  mkdirSync(directory, { recursive: true });
  // The demo may run in a repository that does not ignore .wrangler/.
  writeFileSync(join(directory, ".gitignore"), "*\n");
  writeFileSync(`${path}.new`, JSON.stringify(state), { mode: 0o600 });
  renameSync(`${path}.new`, path);
}
