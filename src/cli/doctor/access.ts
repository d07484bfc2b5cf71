import { START_PATH } from "../../config.ts";
import { type Finding, ok, problem, warning } from "./findings.ts";
import { type Answer, probe } from "./probe.ts";

/* Cloudflare Access stands before a whole host, and lets by only the paths that have a Bypass policy. */

const GUIDE = `See "One company, behind Cloudflare Access" in the package's docs/teams.md.`;

/** Programs call these, and cannot sign in to Access. Each is public, or checks a token of its own. */
const FOR_PROGRAMS = {
  assistants: [
    "/mcp",
    "/.well-known/oauth-authorization-server",
    "/.well-known/oauth-protected-resource/mcp",
    ...["token", "register", "revoke", "introspect", "userinfo", "device_authorization"].map(
      (name) => `/oauth/${name}`,
    ),
  ],
  "Prometheus or a script with ADMIN_TOKEN": ["/metrics", "/admin/connections"],
};

/** On a bypassed path Access does not say who is calling, so nobody is a member there. */
const FOR_PEOPLE = [
  START_PATH,
  "/api/auth/qentrah/session",
  "/api/qentrah/me",
  ...["authorize", "consent", "device"].map((name) => `/oauth/${name}`),
];

/** Access redirects to its login page, or refuses with headers of its own where it is set to expect programs. */
export function isAccess(answer: Answer): boolean {
  if (!answer.reached) return false;
  const { status, headers } = answer;
  if (headers.get("Location")?.includes("/cdn-cgi/access/login")) return true;
  const isNamed = headers.has("Cf-Access-Domain") || /cloudflare-access/i.test(headers.get("WWW-Authenticate") ?? "");
  return [401, 403].includes(status) && isNamed;
}

/** Finds nothing where Access guards none of our paths. `ready` is the answer of /health/ready. */
export async function checkAccess(origin: string, ready: Answer): Promise<Finding[]> {
  const guardedAmong = async (paths: string[]): Promise<string[]> => {
    const answers = await Promise.all(paths.map((path) => probe(origin + path)));
    return paths.filter((_, index) => answers[index] && isAccess(answers[index]));
  };
  const guarded = await guardedAmong(FOR_PEOPLE);
  if (guarded.length === 0 && !isAccess(ready)) return [];

  const findings = [ok(`Cloudflare Access stands before ${origin}.`)];
  if (isAccess(ready)) {
    const cure = `Give /health and /health/* a Bypass policy, and run this again. ${GUIDE}`;
    findings.push(problem("Access answers at /health/ready, so the Worker cannot be checked.", cure));
  }
  for (const [callers, paths] of Object.entries(FOR_PROGRAMS)) {
    const blocked = await guardedAmong(paths);
    if (blocked.length === 0) continue;
    findings.push(warning(`Access blocks ${blocked.join(", ")}.`, `If you use ${callers}, they need a Bypass policy.`));
  }
  const open = FOR_PEOPLE.filter((path) => !guarded.includes(path));
  if (open.length > 0) {
    const text = `Access does not guard ${open.join(", ")}, so it tells the Worker of no member there.`;
    findings.push(warning(text, `If your members sign in by Access, take these out of the Bypass policy. ${GUIDE}`));
  }
  return findings;
}
