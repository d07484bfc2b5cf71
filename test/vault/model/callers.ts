import { SESSION_MS } from "./world.ts";

/* What people do. A session is `ended` once its end has been acknowledged, and `mayEnd` from when it is asked for. */

const holderOf = (session) => ({ kind: "session", id: session.id });
const sessionsOf = (world, organization) => world.sessions.filter((session) => session.organization === organization);

export function authorize(world, user, organization, scopes = ["client:read"]) {
  return connect(world, organization, "oauth", user, (session) =>
    world.qentrah.issue(user, organization, scopes, session),
  );
}

export function pasteKey(world, organization) {
  return connect(world, organization, "api_key", null, (session) =>
    world.qentrah.issueKey(organization, ["client:read"], session),
  );
}

async function connect(world, organization, method, user, issue) {
  const session = { id: `session-${world.sessions.length}`, organization, user, expiresAt: world.now + SESSION_MS };
  const tokens = issue(session);
  world.qentrah.ended.delete(organization);
  // An end that is already under way may be applied after this consent.
  session.mayEnd = world.objects.get(organization).ending > 0;
  world.sessions.push(session);
  const consent = { organizationId: organization, method, user, tokens, scopes: tokens.scopes, replaces: null };
  await world.ask(organization, (keeper) =>
    keeper.authorize({ ...consent, session: { id: session.id, expiresAt: session.expiresAt } }),
  );
  session.storedAt = world.now;
}

async function endAll(world, organization, end) {
  const object = world.objects.get(organization);
  const stored = sessionsOf(world, organization).filter(({ storedAt }) => storedAt);
  for (const session of sessionsOf(world, organization)) session.mayEnd = true;
  object.ending = (object.ending ?? 0) + 1;
  const isDone = await world.ask(organization, end).finally(() => object.ending--);
  if (isDone) for (const session of stored) session.ended = true;
}

export function disconnect(world, session) {
  return endAll(world, session.organization, async (keeper) => (await keeper.disconnect(holderOf(session))).ok);
}

export function endSessions(world, organization) {
  return endAll(world, organization, (keeper) => keeper.endSessions().then(() => true));
}

export async function logOut(world, session) {
  session.mayEnd = true;
  await world.ask(session.organization, (keeper) => keeper.logOut(session.id));
  session.ended = true;
}

/** A read as the Worker makes it. Gives "ok" or the code of the error. */
export async function read(world, session, refused = null) {
  const { organization } = session;
  const wasOver = session.ended || world.now >= session.expiresAt;
  if (refused !== null) world.objects.get(organization).refused.add(refused);
  const result = await world.ask(organization, (keeper) => keeper.lease(holderOf(session), refused));
  if (!result.ok) return result.error;
  const lease = result.value;
  const token = world.qentrah.accessTokens.get(lease.accessToken);
  world.check(!wasOver, `${session.id} read after its end`);
  world.check(token.organization === organization, `${session.id} got another organization's token`);

  const answer = await world.park(() =>
    token.refused ? "refused" : (world.qentrah.ended.get(organization) ?? "accepted"),
  );
  if (answer === "refused") return refused === null ? read(world, session, lease.token) : "upstream_error";
  const report = (keeper) => keeper.report({ verdict: answer, authorization: lease.authorization, token: lease.token });
  if (answer === "accepted" && lease.unproven) await world.ask(organization, report);
  if (answer !== "accepted") {
    token.consent.endedByQentrah = true;
    if (answer === "revoked") await endAll(world, organization, report);
    else await world.ask(organization, report);
  }
  return answer === "accepted" ? "ok" : answer;
}
