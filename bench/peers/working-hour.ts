import type { Env } from "qentrah-edge";
import { sleep, step } from "./moved-clock.ts";

/* Thirty people work for an hour on one key. They, Qentrah and the clock are all played inside this Worker. */

const PEOPLE = 30;
const ACTIONS = 900;
const HOUR_MS = 3_600_000;
const SCOPES = ["organization:read", "client:read", "client:create", "property:read", "task:read", "calendar:read"];

export interface Plan {
  organization: string;
  isolates: number;
  qentrahMs: number;
  /** Made-up rows, by resource. */
  rows: Record<string, { id: string }[]>;
  /** For the clients that are created. */
  newIds: string[];
}

export interface Counts {
  requests: number;
  calls: number;
}

type Isolate = { fetch(request: Request, env: Env, ctx: ExecutionContext): Promise<Response> };

/** Stands in for Qentrah's API. Gives the count of its calls. */
function playQentrah({ organization, rows, newIds }: Plan, delay: { ms: number }): { calls: number } {
  const counted = { calls: 0 };
  globalThis.fetch = async (address, init) => {
    counted.calls++;
    const { pathname, searchParams } = new URL(String(address));
    const [resource = "", id] = pathname.split(`/${organization}/`)[1]?.split("/") ?? [];
    const list = rows[resource];
    let body: object;
    if (!list) body = { organizationId: organization, organization: { name: "Made-up Realty" }, scopes: SCOPES };
    else if (id) body = { data: list.find((row) => row.id === id) };
    else if (init?.method !== "POST") body = { data: list.slice(0, Number(searchParams.get("limit"))) };
    else body = { data: list[list.push({ ...JSON.parse(String(init.body)), id: newIds.pop() }) - 1] };
    if (delay.ms > 0) await sleep(delay.ms);
    return Response.json(body);
  };
  return counted;
}

/** The clock must stand still while an object answers, which takes real time. */
function watchObjects(env: Env): { env: Env; settled(): Promise<void> } {
  let pending = 0;
  const stubOf = (name: string): object =>
    new Proxy(
      {},
      {
        get:
          (_, method) =>
          async (...input: unknown[]) => {
            pending++;
            try {
              return await Reflect.get(env.ORGANIZATIONS.getByName(name), method)(...input);
            } finally {
              pending--;
            }
          },
      },
    );
  async function settled(): Promise<void> {
    for (let quiet = 0; quiet < 2; quiet = pending > 0 ? 0 : quiet + 1) await scheduler.wait(0);
  }
  return { env: { ...env, ORGANIZATIONS: { getByName: stubOf } } as Env, settled };
}

/** The same numbers from 0 to 1 in every run. */
function seeded(): () => number {
  let state = 1;
  return () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
}

type Ask = (path: string, body?: object) => Promise<void>;

const ACTIVITIES: ((ask: Ask, clientId: string) => Promise<unknown>)[] = [
  (ask) => Promise.all(["me?", "tasks?status=open", "calendar?sort=startAt"].map((path) => ask(path))),
  (ask) => Promise.all(["a", "am", "ame"].map((typed, n) => sleep(300 * n).then(() => ask(`clients?search=${typed}`)))),
  (ask, id) =>
    Promise.all([`clients/${id}?`, `tasks?clientId=${id}`, `calendar?clientId=${id}`].map((path) => ask(path))),
  async (ask) => {
    await ask("properties?limit=25");
    await sleep(5000);
    await ask("properties?offset=25");
  },
];

async function playHour(plan: Plan, isolates: Isolate[], bindings: Env, ctx: ExecutionContext): Promise<Counts> {
  const { env, settled } = watchObjects(bindings);
  const origin = String(env.PARTNER_APP_URL);
  const delay = { ms: 0 };
  const qentrah = playQentrah(plan, delay);
  let requests = 0;

  async function signIn(isolate: Isolate): Promise<Ask> {
    const form = new URLSearchParams({ organization: plan.organization, key: `qentrah_org_${"k".repeat(43)}` });
    const init = { method: "POST", headers: { Origin: origin }, body: form };
    const signedIn = await isolate.fetch(new Request(`${origin}/api/auth/qentrah/key`, init), env, ctx);
    const Cookie = signedIn.headers
      .getSetCookie()
      .map((line) => line.split(";")[0])
      .join("; ");
    const headers = { Cookie, Origin: origin, "Content-Type": "application/json" };
    return async (path, body) => {
      requests++;
      const url = `${origin}/api/qentrah/${path}${body ? "" : "&maxAge=60"}`;
      const request = new Request(url, { method: body ? "POST" : "GET", headers, body: JSON.stringify(body) });
      const response = await isolate.fetch(request, env, ctx);
      const text = await response.text();
      if (!response.ok) throw new Error(`${path} gave ${response.status} ${text}`);
    };
  }

  const people: Ask[] = [];
  for (let n = 0; n < PEOPLE; n++) people.push(await signIn(isolates[n % plan.isolates] as Isolate));
  [qentrah.calls, delay.ms] = [0, plan.qentrahMs];
  const random = seeded();
  const pick = <Item>(items: Item[]): Item => items[Math.floor(random() * items.length)] as Item;
  const actions = Array.from({ length: ACTIONS }, (_, n) => {
    const [ask, activity, { id }] = [pick(people), pick(ACTIVITIES), pick(plan.rows.clients ?? [])];
    return sleep(random() * HOUR_MS).then(() => (n % 50 === 0 ? ask("clients", { name: "New" }) : activity(ask, id)));
  });
  let isOver = false;
  const hour = Promise.all(actions).finally(() => (isOver = true));
  hour.catch(() => {});
  for (await settled(); !isOver; await settled()) step(Math.max(80, plan.qentrahMs / 6));
  await hour;
  return { requests, calls: qentrah.calls };
}

/** Each of `isolates` is a copy of our Worker with its own memory. */
export function workingHour(isolates: Isolate[]): ExportedHandler<Env> {
  return {
    fetch: async (request, env, ctx) =>
      playHour(await request.json(), isolates, env, ctx).then(
        (counts) => Response.json(counts),
        (thrown) => new Response(String(thrown), { status: 500 }),
      ),
  };
}
