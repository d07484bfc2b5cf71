import { drizzleAdapter } from "better-auth/adapters/drizzle";
import { betterAuth } from "better-auth/minimal";
import { authOptions } from "./worker/auth-options.ts";

/** Only `npm run auth:generate` reads this, to write worker/auth-schema.ts. It opens no database. */
export const auth = betterAuth({ ...authOptions(), database: drizzleAdapter({}, { provider: "sqlite" }) });
