import { SESSION_MS } from "./world.ts";

/*
 * What people do. A caller is a session, a grant or the backend, and has a `key` if it came from one. It is `ended` once
 * its end has been acknowledged, and `mayEnd` from when that is asked for.
 */

export const backendOf = (organization) => ({
  id: `the backend of ${organization}`,
  organization,
  holder: { kind: "service", scopes: null },
  expiresAt: Infinity,
});

export const callersOf = (world, organization) => world.callers.filter((other) => other.organization === organization);

function claim(world, organization, team, claimed) {
  const call = (object) => object.claim(claimed);
  return team ? world.teams.ask(team, call) : world.ask(organization, call);
}

async function signIn(world, organization, { user = null, key, team }, store) {
  const id = `session-${world.callers.length}`;
  const expiresAt = world.now + SESSION_MS;
  const holder = { kind: "session", id, teamId: team };
  // A manager's session uses the team's credential, whichever that is.
  const session = { id, organization, user, key: team ? undefined : key, team, expiresAt, holder };
  // An end that is already under way may be applied after this sign-in, and so may another team's takeover.
  session.mayEnd = world.hasTeams || [...world.objects.get(organization).endings].some((affects) => affects(session));
  world.callers.push(session);
  const common = { organizationId: organization, teamId: team, user, session: { id, expiresAt }, replaces: null };
  const answer = await claim(world, organization, team, store(session, common));
  if (!answer.refusal) session.storedAt = world.now;
  return answer;
}

export function authorize(world, user, organization, scopes = ["client:read"], team = undefined, move = false) {
  return signIn(world, organization, { user, team }, (session, common) => {
    const tokens = world.qentrah.issue(user, organization, scopes, session);
    session.moves = move;
    world.qentrah.renew(organization, world.now);
    return { type: "authorized", consent: { ...common, tokens, scopes, move } };
  });
}

const offer = ({ secret, scopes }, common) => ({ type: "key_offered", key: { ...common, secret, scopes, name: null } });

export function pasteKey(world, organization, member, team) {
  const key = world.qentrah.keyOf(organization, member, team);
  return signIn(world, organization, { key, team }, (_, common) => offer(key, common));
}

export function storeKey(world, organization, member, team) {
  const key = Object.assign(world.qentrah.keyOf(organization, member, team), { byOperator: true });
  const session = { id: `operator-${world.now}`, expiresAt: 0 };
  const common = { organizationId: organization, teamId: team, user: null, session, replaces: null };
  return claim(world, organization, team, offer(key, common));
}

/** Runs `end`, which may end the callers that it `affects`, and has ended those already stored if it gives `true`. */
async function ending(world, organization, affects, end) {
  const { endings } = world.objects.get(organization);
  const affected = callersOf(world, organization).filter(affects);
  const stored = affected.filter(({ storedAt }) => storedAt);
  for (const caller of affected) caller.mayEnd = true;
  endings.add(affects);
  const isDone = await world.ask(organization, end).finally(() => endings.delete(affects));
  if (isDone) for (const caller of stored) caller.ended = true;
}

export function disconnect(world, { organization, key, holder, mayEnd }) {
  if (holder.kind !== "session") return undefined;
  if (key) key.givenUp = true;
  // A session whose key was removed earlier is told that all is well, and ends nobody.
  const isInForce = !key || !mayEnd;
  const end = async (keeper) => (await keeper.disconnect(holder)).ok && isInForce;
  return ending(world, organization, (other) => !key || other.key === key, end);
}

export function endSessions(world, organization) {
  return ending(
    world,
    organization,
    () => true,
    (keeper) => keeper.change(world.subject.endSessions).then(() => true),
  );
}

export async function logOut(world, caller) {
  caller.mayEnd = true;
  if (caller.holder.kind === "grant") {
    world.objects.get(caller.organization).approvals.delete(caller.holder);
    return world.ask(caller.organization, (keeper) => keeper.grantsEnded());
  }
  await world.ask(caller.organization, (keeper) => keeper.change((state) => world.subject.logOut(state, caller.id)));
  caller.ended = true;
}

/** The person behind a session approves an app, or a member does, on the word of the partner's app. */
export async function approve(world, session) {
  const { organization, key, user, team } = session;
  if (session.holder.kind === "grant") return;
  const standing = await world.ask(organization, (keeper) => keeper.standing(session.holder));
  if (!standing.ok) return;
  const { generation, scopes } = standing.value;
  const fromNow = { consentedAt: world.now, expiresAt: world.now + SESSION_MS };
  const { consentedAt, expiresAt } = session.holder.kind === "member" ? fromNow : standing.value;
  const holder = { kind: "grant", generation, consentedAt, expiresAt, scopes };
  world.objects.get(organization).approvals.add(holder);
  const id = `grant-${world.callers.length}`;
  world.callers.push({
    id,
    organization,
    key,
    user,
    team,
    holder,
    expiresAt,
    storedAt: world.now,
    mayEnd: session.mayEnd,
  });
}

function judgeRight(world, caller, token) {
  const { id, organization, key } = caller;
  world.check(token.organization === organization, `${id} got another organization's token`);
  const hasRight = key ? token === key : !token.isKey || world.ledger.ownKeys.has(token);
  world.check(hasRight, `${id} called with a credential that it has no right to`);
  const { team: bringer } = token.consent ?? token;
  const isTheirs = bringer ? bringer === caller.team : world.ledger.wasGiven(token, caller.team);
  world.check(!caller.team || isTheirs, `${id} used a credential that ${bringer ?? "no team"} brought`);
  const isOutsider = !caller.team && caller.holder.kind !== "service";
  world.check(!isOutsider || !token.team || token.byOperator, `${id} is from before the team, and used its key`);
}

/** A read as the Worker makes it. Gives "ok" or the code of the error. */
export async function read(world, caller, refused = null) {
  const { organization } = caller;
  const wasOver = caller.ended || world.now >= caller.expiresAt;
  if (refused !== null) world.objects.get(organization).refused.add(refused);
  const result = await world.ask(organization, (keeper) => keeper.lease(caller.holder, refused));
  if (!result.ok) return result.error;
  const lease = result.value;
  const token = world.qentrah.accessTokens.get(lease.accessToken);
  world.check(!wasOver, `${caller.id} read after its end`);
  const holders = callersOf(world, organization).filter(({ key, storedAt }) => key === token && storedAt);
  judgeRight(world, caller, token);
  const isTold = caller.holder.kind === "grant" && lease.teamId !== undefined;
  world.check(!isTold || lease.teamId === caller.team, `${caller.id} was told of a team that did not approve it`);

  const answer = await world.park(() => world.qentrah.answer(token, world.now));
  if (answer === "refused") return refused === null ? read(world, caller, lease.token) : "upstream_error";
  const report = (keeper) => keeper.report({ verdict: answer, authorization: lease.authorization, token: lease.token });
  if (answer === "accepted") {
    if (lease.unproven) await world.ask(organization, report);
    return "ok";
  }
  if (!token.isKey) token.consent.endedByQentrah = true;
  const endsConsents = answer === "revoked" && (!token.isKey || token.byOperator);
  await ending(world, organization, ({ key }) => (key ? key === token : endsConsents), report);
  for (const holder of holders) holder.ended = true;
  // A key may have taken the place of the organization's own credential.
  const next = !caller.key && (await read(world, caller));
  return token.isKey || next === "ok" ? next || answer : answer;
}
