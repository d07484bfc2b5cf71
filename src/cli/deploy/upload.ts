import { appendFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { z } from "zod";
import { CommandError } from "../command-error.ts";
import { showWrangler } from "../wrangler.ts";
import type { Secrets } from "./secrets-file.ts";
import { NOT_DEPLOYED } from "./steps.ts";

const Deployed = z.object({
  type: z.literal("deploy"),
  worker_name: z.string(),
  version_id: z.string(),
  targets: z.array(z.string()).default([]),
});

/** For the trial build, which wrangler would report as a deploy. */
export const UNREPORTED = { WRANGLER_OUTPUT_FILE_PATH: undefined, WRANGLER_OUTPUT_FILE_DIRECTORY: undefined };

/** A CI system that asked wrangler for its report still gets it. */
function passOn(report: string): void {
  const { WRANGLER_OUTPUT_FILE_PATH: file, WRANGLER_OUTPUT_FILE_DIRECTORY: directory } = process.env;
  const path = file || (directory && join(directory, `wrangler-output-${Date.now()}.json`));
  if (!path) return;
  mkdirSync(dirname(path), { recursive: true });
  appendFileSync(path, report);
}

/** A folder that only this user can read. It may hold secrets, so it is removed even if the command is interrupted. */
function privateFolder(): { directory: string; remove(): void } {
  const directory = mkdtempSync(join(tmpdir(), "qentrah-edge-deploy-"));
  const signals = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
  function remove(): void {
    rmSync(directory, { recursive: true, force: true });
    for (const signal of signals) process.off(signal, interrupt);
  }
  function interrupt(signal: NodeJS.Signals): void {
    remove();
    process.kill(process.pid, signal);
  }
  for (const signal of signals) process.on(signal, interrupt);
  return { directory, remove };
}

/** Wrangler takes the secrets as written only from JSON. It reports the new version in its output file, as lines of JSON. */
export async function upload(
  args: string[],
  secrets: Secrets | undefined,
  mask: ((line: string) => string) | undefined,
): Promise<z.infer<typeof Deployed>> {
  const { directory, remove } = privateFolder();
  const report = join(directory, "report.ndjson");
  const secretsFile = join(directory, "secrets.json");
  const hasSecrets = Object.keys(secrets ?? {}).length > 0;
  writeFileSync(report, "");
  try {
    if (hasSecrets) writeFileSync(secretsFile, JSON.stringify(secrets), { mode: 0o600 });
    const options = {
      env: { WRANGLER_OUTPUT_FILE_PATH: report },
      failure: "The database is migrated, but the deploy did not finish. It is safe to run this again.",
    };
    await showWrangler([...args, ...(hasSecrets ? ["--secrets-file", secretsFile] : [])], options, mask);
    const lines = readFileSync(report, "utf8").split("\n").filter(Boolean);
    const [deployed] = lines.flatMap((line) => Deployed.safeParse(JSON.parse(line)).data ?? []);
    if (!deployed) throw new CommandError(NOT_DEPLOYED);
    return deployed;
  } finally {
    const reported = readFileSync(report, "utf8");
    remove();
    passOn(reported);
  }
}
