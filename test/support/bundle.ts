import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";

/** Builds the Worker as a deploy would, and gives the path of its main module. */
export async function buildBundle(directory: string): Promise<string> {
  const wrangler = "node_modules/wrangler/bin/wrangler.js";
  await promisify(execFile)(process.execPath, [wrangler, "deploy", "--dry-run", "--outdir", directory]);
  return join(directory, "index.js");
}
