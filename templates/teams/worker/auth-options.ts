import type { BetterAuthOptions } from "better-auth/minimal";
import { type OrganizationOptions, organization } from "better-auth/plugins/organization";

/**
 * The options that decide which tables Better Auth needs. Its generator runs in Node, so this file imports nothing of
 * the Worker. After a change, run `npm run auth:generate` and then `npm run db:generate`.
 */
export function authOptions(organizationHooks: OrganizationOptions["organizationHooks"] = {}) {
  return {
    emailAndPassword: { enabled: true },
    // Better Auth limits wrong passwords only where NODE_ENV says production, which it never does on Workers.
    rateLimit: { enabled: true, storage: "database", customRules: { "/get-session": false } },
    advanced: { ipAddress: { ipAddressHeaders: ["cf-connecting-ip"] } },
    // What Better Auth calls an organization is a team here. "Organization" is left for the one in Qentrah.
    plugins: [organization({ organizationHooks, cancelPendingInvitationsOnReInvite: true })],
  } satisfies BetterAuthOptions;
}
