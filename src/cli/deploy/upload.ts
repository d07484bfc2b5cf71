import { appendFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { z } from "zod";
import { CommandError } from "../command-error.ts";
import { showWrangler } from "../wrangler.ts";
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

/** Wrangler reports the new version in its output file, as lines of JSON. */
export async function upload(args: string[]): Promise<z.infer<typeof Deployed>> {
  const directory = mkdtempSync(join(tmpdir(), "qentrah-edge-deploy-"));
  const report = join(directory, "report.ndjson");
  writeFileSync(report, "");
  try {
    await showWrangler(args, {
      env: { WRANGLER_OUTPUT_FILE_PATH: report },
      failure: "The database is migrated, but the deploy did not finish. It is safe to run this again.",
    });
    const lines = readFileSync(report, "utf8").split("\n").filter(Boolean);
    const [deployed] = lines.flatMap((line) => Deployed.safeParse(JSON.parse(line)).data ?? []);
    if (!deployed) throw new CommandError(NOT_DEPLOYED);
    return deployed;
  } finally {
    passOn(readFileSync(report, "utf8"));
    rmSync(directory, { recursive: true });
  }
}
