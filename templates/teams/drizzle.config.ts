import { defineConfig } from "drizzle-kit";

export default defineConfig({
  dialect: "sqlite",
  schema: ["worker/auth-schema.ts", "worker/schema.ts"],
  out: "migrations",
  // The migrations of qentrah-edge share that folder, and are numbered from 0000.
  migrations: { prefix: "timestamp" },
  // Without it, `drizzle-kit push` offers to drop the tables of qentrah-edge.
  tablesFilter: ["!connections", "!connection_*", "!oauth_*", "!d1_migrations"],
});
