import type { TokenReport } from "../control-client.ts";
import type { Database, RefreshToken } from "../store/database.ts";
import { fingerprint } from "./fingerprint.ts";

/** Remembers whose each code and token is, also after the library has deleted it. */
export class Ledger {
  readonly #database: Database;
  readonly #owners = new Map<string, string>();
  readonly #spent = new Set<string>();
  readonly #accounts = new Map<string, { issued: string[]; replays: number }>();

  constructor(database: Database) {
    this.#database = database;
    const note = (row: RefreshToken): void => {
      this.#owners.set(row.token, row.referenceId);
      if (row.revoked) this.#spent.add(row.token);
    };
    database.oauthRefreshToken.all().forEach(note);
    database.oauthRefreshToken.watch(note);
    for (const code of database.verification.all())
      this.#owners.set(code.identifier, JSON.parse(code.value).referenceId);
  }

  ownerOf(token: string): string | undefined {
    return this.#owners.get(fingerprint(token));
  }

  noteIssued(organization: string, token: string): void {
    this.#owners.set(fingerprint(token), organization);
    this.#account(organization).issued.push(token);
  }

  notePresented(organization: string, token: string): void {
    if (this.#spent.has(fingerprint(token))) this.#account(organization).replays++;
  }

  report(organization: string): TokenReport {
    const live = this.#database.oauthRefreshToken
      .where("referenceId", organization)
      .filter((row) => !row.revoked && Date.parse(row.expiresAt) > Date.now());
    return { ...this.#account(organization), liveRefreshTokens: live.length };
  }

  #account(organization: string): { issued: string[]; replays: number } {
    const account = this.#accounts.get(organization) ?? { issued: [], replays: 0 };
    this.#accounts.set(organization, account);
    return account;
  }
}
