import { z } from "zod";
import { START_PATH } from "../../config.ts";
import { type Finding, ok, problem, type Report, warning } from "./findings.ts";
import { probe } from "./probe.ts";
import { checkQentrah, checkScopes } from "./qentrah.ts";
import { checkSite, notAllowed } from "./sites.ts";

const Check = z.object({ status: z.string(), message: z.string().optional() });
const Readiness = z.object({ version: z.string(), checks: z.record(z.string(), Check) });

const CURES: Record<string, string> = {
  settings: "Set each with npx wrangler secret put NAME, or in .dev.vars for a local Worker.",
  database: "npm run deploy applies any missing migration, and npm run dev does so locally.",
  objects: "Check the binding ORGANIZATIONS in wrangler.toml, and that your entry file exports Organization.",
  jwks: "Check EXTERNAL_ISSUER_URL: it must be the issuer exactly as its tokens spell it.",
};

function judge([name, { status, message }]: [string, z.infer<typeof Check>]): Finding {
  if (status === "ok") return ok(`The ${name} check passes.`);
  const cure = Object.hasOwn(CURES, name) ? CURES[name] : undefined;
  return problem(`The ${name} check fails. ${message ?? ""}`, cure ?? "See the Worker's log: npx wrangler tail");
}

async function checkSpa(origin: string, appUrl: string, spa: string): Promise<Finding[]> {
  if (spa === appUrl) return [checkSite(spa, appUrl)];
  const answer = await probe(`${origin}/api/auth/qentrah/session`, { Origin: spa });
  const allowed = answer.reached && answer.headers.get("Access-Control-Allow-Origin") === spa;
  return [...(allowed ? [] : [notAllowed(spa)]), checkSite(spa, appUrl)];
}

/** The redirect to Qentrah holds exactly what Qentrah will be asked. It is read and not followed. */
async function examineSignIn(origin: string, spa: string | undefined): Promise<Report> {
  const answer = await probe(origin + START_PATH);
  const target = answer.reached ? URL.parse(answer.headers.get("Location") ?? "") : null;
  const redirect = URL.parse(target?.searchParams.get("redirect_uri") ?? "");
  if (!target || !redirect) {
    const why = answer.reached ? `it answers with status ${answer.status}` : answer.reason;
    const text = `${START_PATH} does not redirect to Qentrah: ${why}.`;
    return { findings: [problem(text, "Try again, and check that this path reaches the Worker.")] };
  }

  const scopes = target.searchParams.get("scope")?.split(" ") ?? [];
  const findings = checkScopes(scopes);
  if (redirect.origin !== origin) {
    const text = `PARTNER_APP_URL is ${redirect.origin}, so a sign-in that starts at ${origin} cannot finish.`;
    findings.push(warning(text, "Open the app at PARTNER_APP_URL, or set that to the address that people use."));
  }
  if (spa) findings.push(...(await checkSpa(origin, redirect.origin, spa)));
  findings.push(await checkQentrah(target.origin + target.pathname.replace(/\/oauth\/authorize$/, "")));
  return { findings, redirectUri: redirect.href, scopes };
}

export async function examineWorker(origin: string, spa: string | undefined): Promise<Report> {
  const answer = await probe(`${origin}/health/ready`);
  if (!answer.reached) {
    const text = `The Worker is unreachable at ${origin}: ${answer.reason}.`;
    return { findings: [problem(text, "Check the URL, and that the Worker is running.")] };
  }
  const readiness = Readiness.safeParse(answer.body).data;
  if (!readiness) {
    const text = `${origin}/health/ready answers with status ${answer.status}, not as qentrah-edge does.`;
    return { findings: [problem(text, "Give the Worker's own address, with no redirect or sign-in in front of it.")] };
  }

  const { version, checks } = readiness;
  const findings = [ok(`qentrah-edge ${version} answers at ${origin}.`), ...Object.entries(checks).map(judge)];
  if (checks.settings?.status !== "ok") return { findings };
  const signIn = await examineSignIn(origin, spa);
  return { ...signIn, findings: [...findings, ...signIn.findings] };
}
