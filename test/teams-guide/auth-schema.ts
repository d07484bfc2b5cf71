import { integer, sqliteTable, text } from "drizzle-orm/sqlite-core";

// The tables that Better Auth and its organization plugin need. A partner generates this file.

const id = () => text().primaryKey();
const required = () => text().notNull();
const time = () => integer({ mode: "timestamp_ms" });
const times = () => ({ createdAt: time().notNull(), updatedAt: time().notNull() });
const userId = () => required().references(() => user.id, { onDelete: "cascade" });
const organizationId = () => required().references(() => organization.id, { onDelete: "cascade" });

export const user = sqliteTable("user", {
  id: id(),
  name: required(),
  email: required().unique(),
  emailVerified: integer({ mode: "boolean" }).notNull(),
  image: text(),
  ...times(),
});

export const session = sqliteTable("session", {
  id: id(),
  userId: userId(),
  token: required().unique(),
  expiresAt: time().notNull(),
  ipAddress: text(),
  userAgent: text(),
  activeOrganizationId: text(),
  ...times(),
});

export const account = sqliteTable("account", {
  id: id(),
  userId: userId(),
  accountId: required(),
  providerId: required(),
  accessToken: text(),
  refreshToken: text(),
  idToken: text(),
  accessTokenExpiresAt: time(),
  refreshTokenExpiresAt: time(),
  scope: text(),
  password: text(),
  ...times(),
});

export const verification = sqliteTable("verification", {
  id: id(),
  identifier: required(),
  value: required(),
  expiresAt: time().notNull(),
  ...times(),
});

export const organization = sqliteTable("organization", {
  id: id(),
  name: required(),
  slug: required().unique(),
  logo: text(),
  metadata: text(),
  createdAt: time().notNull(),
});

export const member = sqliteTable("member", {
  id: id(),
  organizationId: organizationId(),
  userId: userId(),
  role: required(),
  createdAt: time().notNull(),
});

export const invitation = sqliteTable("invitation", {
  id: id(),
  organizationId: organizationId(),
  inviterId: userId(),
  email: required(),
  role: text(),
  status: required(),
  expiresAt: time().notNull(),
  createdAt: time().notNull(),
});
