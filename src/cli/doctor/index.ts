import { isLoopback } from "../../config.ts";
import { UsageError } from "../command-error.ts";
import { formatReport } from "./findings.ts";
import { examineFolder } from "./folder.ts";
import { examineWorker } from "./running.ts";

export interface DoctorOptions {
  url: string | undefined;
  spa: string | undefined;
  env: string | undefined;
}

/** Takes an address as people paste it: with a path, or without a scheme. */
function originOf(text: string, name: string): string {
  const given = text.trim();
  const scheme = isLoopback(URL.parse(`http://${given}`)?.hostname ?? "") ? "http" : "https";
  const url = URL.parse(given.includes("://") ? given : `${scheme}://${given}`);
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password) {
    throw new UsageError(`${name} must be an address such as https://app.example.com, with no user name or password.`);
  }
  return url.origin;
}

export async function doctor({ url, spa, env }: DoctorOptions): Promise<number> {
  if (url && env) throw new UsageError("Give a URL or --env, not both: --env chooses among this folder's settings.");
  const spaOrigin = spa && originOf(spa, "--spa");
  const report = url ? await examineWorker(originOf(url, "The URL"), spaOrigin) : await examineFolder(env, spaOrigin);
  console.log(formatReport(report));
  return report.findings.some(({ level }) => level === "problem") ? 1 : 0;
}
