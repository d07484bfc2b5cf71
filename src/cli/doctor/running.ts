import { z } from "zod";
import { KEY_PATH } from "../../config.ts";
import { checkAccess, isAccess } from "./access.ts";
import { type Finding, ok, problem, type Report, warning } from "./findings.ts";
import { probe } from "./probe.ts";
import { checkQentrah } from "./qentrah.ts";
import { checkNavigation } from "./routing.ts";
import { checkScopes } from "./scopes.ts";
import { readSignIn } from "./sign-in.ts";
import { checkSite, notAllowed } from "./sites.ts";

const Check = z.object({ status: z.string(), message: z.string().optional(), warning: z.string().optional() });
const Readiness = z.object({ version: z.string(), checks: z.record(z.string(), Check) });

const SET_IT = "Set each with npx wrangler secret put NAME, or in .dev.vars for a local Worker.";

const CURES: Record<string, string> = {
  settings: SET_IT,
  database: "npm run deploy applies any missing migration, and npm run dev does so locally.",
  objects: "Check the binding ORGANIZATIONS in wrangler.toml, and that your entry file exports Organization.",
  jwks: "Check EXTERNAL_ISSUER_URL: it must be the issuer exactly as its tokens spell it.",
};

function judge([name, { status, message, warning: fault }]: [string, z.infer<typeof Check>]): Finding {
  const cure = Object.hasOwn(CURES, name) ? CURES[name] : undefined;
  if (status === "ok" && !fault) return ok(`The ${name} check passes.`);
  if (status === "ok" && fault) return problem(fault, (name === "database" && cure) || "Change it, and deploy again.");
  return problem(`The ${name} check fails. ${message ?? ""}`, cure ?? "See the Worker's log: npx wrangler tail");
}

async function checkSpa(origin: string, appUrl: string, spa: string): Promise<Finding[]> {
  if (spa === appUrl) return [checkSite(spa, appUrl)];
  const answer = await probe(`${origin}/api/auth/qentrah/session`, { Origin: spa });
  const allowed = answer.reached && answer.headers.get("Access-Control-Allow-Origin") === spa;
  return [...(allowed ? [] : [notAllowed(spa)]), checkSite(spa, appUrl)];
}

const UNSEEN = "To check the way to Qentrah and see what to register, run doctor in the project's folder.";

async function examineSignIn(origin: string, spa: string | undefined): Promise<Report> {
  const session = await probe(`${origin}/api/auth/qentrah/session`);
  if (isAccess(session)) return { findings: [ok(`Only people who pass Access can connect. ${UNSEEN}`)] };
  if (session.reached && session.body.member === null) {
    const findings = [ok(`Only a team's manager can connect. ${UNSEEN}`)];
    return { findings: spa ? [...findings, ...(await checkSpa(origin, origin, spa))] : findings };
  }
  const signIn = await readSignIn(origin);
  if (typeof signIn === "string") {
    return { findings: [problem(signIn, "Try again, and check that this path reaches the Worker.")] };
  }

  const { appUrl, editionName, methods, oauth } = signIn;
  const findings = oauth && editionName ? checkScopes(oauth.scopes, editionName, methods) : [];
  if (appUrl !== origin) {
    const text = `PARTNER_APP_URL is ${appUrl}, so a browser that signs in at ${origin} is moved there.`;
    findings.push(warning(text, "Open the app at PARTNER_APP_URL, or set that to the address that people use."));
  }
  if (spa) findings.push(...(await checkSpa(origin, appUrl, spa)));
  findings.push(await checkQentrah(signIn));
  return { findings, oauth, keys: methods.includes("api_key") ? { formUrl: appUrl + KEY_PATH } : undefined };
}

export async function examineWorker(origin: string, spa: string | undefined): Promise<Report> {
  const answer = await probe(`${origin}/health/ready`);
  if (!answer.reached) {
    const text = `The Worker is unreachable at ${origin}: ${answer.reason}.`;
    return { findings: [problem(text, "Check the URL, and that the Worker is running.")] };
  }
  const access = await checkAccess(origin, answer);
  if (isAccess(answer)) return { findings: access };
  // The app's own middleware has refused, as that of `init --teams` does without its secret.
  if (answer.body.error === "misconfigured") return { findings: [problem(String(answer.body.message), SET_IT)] };
  const readiness = Readiness.safeParse(answer.body).data;
  const routing = await checkNavigation(origin);
  if (!readiness) {
    const underApi = await probe(`${origin}/api/health/ready`);
    if (underApi.reached && Readiness.safeParse(underApi.body).success) {
      const cure =
        'Mount createApp() at "/" on an app that has no basePath(), and keep the base path for your own routes.';
      return {
        findings: [problem("The routes of qentrah-edge are mounted under /api, where they cannot work.", cure)],
      };
    }
    const text = `${origin}/health/ready answers with status ${answer.status}, not as qentrah-edge does.`;
    const cure = `Give the Worker's own address, with no redirect or sign-in in front of it. If it is, mount createApp() at "/", on an app that has no basePath().`;
    return { findings: [problem(text, cure), ...routing] };
  }

  const { version, checks } = readiness;
  const findings = [
    ok(`qentrah-edge ${version} answers at ${origin}.`),
    ...Object.entries(checks).map(judge),
    ...access,
    ...routing,
  ];
  if (checks.settings?.status !== "ok") return { findings };
  const signIn = await examineSignIn(origin, spa);
  return { ...signIn, findings: [...findings, ...signIn.findings] };
}
