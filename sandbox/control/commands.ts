import { z } from "zod";
import { ALL_SCOPES } from "../apps.ts";
import { ageConnections, setConnections } from "../connections.ts";
import type { SandboxControl } from "../control-client.ts";
import { tablesOf } from "../editions/edition.ts";
import { createKey, setKey } from "../keys/keys.ts";
import { addRedirectUri, createApp, setApp } from "../oauth/app-registry.ts";
import { walkThrough } from "../oauth/authorization.ts";
import { walkThroughPartners } from "../partners/authorize.ts";
import type { Entry } from "../records/records.ts";
import { Refusal } from "../refusal.ts";
import { ROLES } from "../roles.ts";
import type { Services } from "../services.ts";
import type { Organization } from "../store/database.ts";
import { createTenant, createUser, deleteUser, findOrganization } from "../tenants.ts";

export type Command = (input: unknown) => unknown;

export const CONNECTION_STATES = ["active", "expired", "paused", "revoked", "missing"] as const;
export const APP_STATUSES = ["approved", "suspended", "unapproved"] as const;
export const ENDPOINTS = ["api", "refresh", "exchange", "revoke"] as const;
export const KEY_STATES = [
  "active",
  "revoked",
  "expired",
  "idle_timeout",
  "not_found",
  "rate_limited",
  "monthly_quota",
] as const;
export const BUILDS = ["both", "early", "later"] as const;
export const BACKEND_STATES = ["up", "down"] as const;

const WALKS = { workspace: walkThrough, partners: walkThroughPartners };

const moment = z.enum(["before", "after"]).optional();
const jsonObject = z.record(z.string(), z.unknown());
const headers = z.record(z.string(), z.string()).refine(areHeaders, "Not valid HTTP headers").optional();
const answer = z
  .strictObject({
    status: z.int().min(200).max(599),
    body: z.union([z.string(), jsonObject, z.array(z.unknown())]).optional(),
    headers,
  })
  .optional();

const FAULT = {
  endpoint: z.enum(ENDPOINTS),
  times: z.int().min(1).default(1),
  delayMs: z.number().min(0).max(3_600_000).optional(),
  hold: moment,
  drop: moment,
  answer,
  replace: answer,
  patch: jsonObject.optional(),
  omit: z.array(z.string()).optional(),
  gzip: z.boolean().optional(),
  headers,
};

export function createCommands(services: Services): Record<keyof SandboxControl, Command> {
  const { backend, database, edition, ledger, records, trafficOf } = services;
  const resource = z.enum(tablesOf(edition));
  const organization = z.string().transform((id) => findOrganization(database, id));

  function entryOf(owner: Organization, id: string): Entry {
    const entries = tablesOf(edition).flatMap((name) => records.oldestFirst(owner, name));
    const entry = entries.find(({ record, deleted }) => record.id === id && !deleted);
    if (!entry) throw new Refusal("That organization has no such record.");
    return entry;
  }

  return {
    createTenant: command(
      {
        organizations: z.int().min(1).max(10_000).default(1),
        users: z.int().min(1).max(1000).default(1),
        clients: z.int().min(0).max(50_000).default(30),
        plainIds: z.boolean().default(false),
      },
      (size) => createTenant(database, size),
    ),
    createUser: command({ organization, role: z.enum(ROLES) }, (input) =>
      createUser(database, input.organization, input.role),
    ),
    createApp: command(
      { confidential: z.boolean().default(false), redirectUris: z.array(z.url()).optional() },
      (input) => createApp(database, input.confidential, input.redirectUris),
    ),
    addRedirectUri: command({ uri: z.url() }, ({ uri }) => addRedirectUri(database, uri)),
    setApp: command(
      {
        clientId: z.string(),
        status: z.enum(APP_STATUSES).optional(),
        scopes: z.array(z.enum(ALL_SCOPES)).optional(),
        build: z.enum(BUILDS).optional(),
        signedIn: z.boolean().optional(),
      },
      ({ clientId, ...change }) => setApp(database, clientId, change),
    ),
    consent: command(
      {
        authorizeUrl: z.url(),
        user: z.string(),
        organization: z.string(),
        decision: z.enum(["allow", "deny"]).optional(),
      },
      ({ authorizeUrl, decision, ...person }) =>
        WALKS[edition.host](services, new URL(authorizeUrl), person, decision !== "deny"),
    ),
    createKey: command(
      {
        organization,
        name: z.string().min(1).default("Test key"),
        scopes: z.array(z.string()).default(edition.keyScopes),
        expired: z.boolean().default(false),
        user: z.string().min(1).optional(),
      },
      ({ organization: { id }, expired, ...key }) =>
        createKey(services, { ...key, organization: id, lifeMs: expired ? 0 : null }),
    ),
    setKey: command({ key: z.string(), state: z.enum(KEY_STATES) }, ({ key, state }) => setKey(database, key, state)),
    deleteUser: command({ user: z.string() }, ({ user }) => deleteUser(database, user)),
    setBackend: command({ state: z.enum(BACKEND_STATES) }, ({ state }) => {
      backend.state = state;
    }),
    setConnection: command({ organization, state: z.enum(CONNECTION_STATES) }, (input) =>
      setConnections(database, input.organization.id, input.state),
    ),
    ageConsent: command({ organization, stage: z.enum(["expiring", "ended"]) }, (input) =>
      ageConnections(database, input.organization.id, input.stage, services.ageInApp),
    ),
    expireAccessTokens: command({ organization }, (input) => {
      database.organizations.put({ ...input.organization, tokenGeneration: input.organization.tokenGeneration + 1 });
    }),
    expireRefreshTokens: command({ organization }, (input) => {
      const expiresAt = new Date(Date.now() - 1000).toISOString();
      for (const row of database.oauthRefreshToken.where("referenceId", input.organization.id)) {
        database.oauthRefreshToken.put({ ...row, expiresAt });
      }
    }),
    setAccessTokenSeconds: command({ organization, seconds: z.int().min(0).max(31_536_000).nullable() }, (input) => {
      database.organizations.put({ ...input.organization, accessTokenSeconds: input.seconds });
    }),
    addFault: command({ organization, ...FAULT }, (fault) => {
      trafficOf(fault.organization.id).faults.push({ ...fault, organization: fault.organization.id });
    }),
    clearFaults: command({ organization }, (input) => {
      trafficOf(input.organization.id).faults = [];
    }),
    release: command({ organization }, (input) => trafficOf(input.organization.id).release()),
    requests: command({ organization }, (input) => trafficOf(input.organization.id).requests),
    tokens: command({ organization }, (input) => ledger.report(input.organization.id)),
    addRecord: command({ organization, resource, fields: jsonObject }, (input) =>
      records.add(input.organization, input.resource, input.fields, input.organization.createdBy),
    ),
    updateRecord: command({ organization, id: z.string(), fields: jsonObject }, ({ organization, id, fields }) => {
      const entry = entryOf(organization, id);
      const isNested = edition.host === "partners";
      return records.update(
        organization,
        entry,
        isNested ? { data: { ...(entry.record.data as object), ...fields } } : fields,
      );
    }),
    deleteRecord: command({ organization, id: z.string() }, ({ organization, id }) =>
      records.delete(organization, entryOf(organization, id)),
    ),
  };
}

/** Unknown fields are refused: a misspelt fault would otherwise be a test that proves nothing. */
function command<Shape extends z.ZodRawShape>(
  shape: Shape,
  run: (input: z.output<z.ZodObject<Shape>>) => unknown,
): Command {
  const schema = z.strictObject(shape);
  return (input) => {
    const parsed = schema.safeParse(input);
    if (parsed.success) return run(parsed.data as z.output<z.ZodObject<Shape>>);
    throw new Refusal(
      parsed.error.issues.map(({ path, message }) => `${path.join(".") || "body"}: ${message}`).join("; "),
    );
  };
}

function areHeaders(fields: Record<string, string>): boolean {
  try {
    new Headers(fields);
    return true;
  } catch {
    return false;
  }
}
