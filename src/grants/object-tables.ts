import { EdgeError } from "../errors.ts";
import type { Approval } from "../vault/rules/connection.ts";
import type { Grant, Token } from "./grant.ts";

const FORMAT_KEY = "grants/format";
const FORMAT = 1;

const SCHEMA = `
  CREATE TABLE grants (id TEXT PRIMARY KEY, subject TEXT, expires_at INTEGER NOT NULL, record TEXT NOT NULL);
  CREATE INDEX grants_subject ON grants (subject);
  CREATE INDEX grants_expiry ON grants (expires_at);
  CREATE TABLE tokens (hash TEXT PRIMARY KEY, grant_id TEXT NOT NULL, expires_at INTEGER NOT NULL, record TEXT NOT NULL);
  CREATE INDEX tokens_grant ON tokens (grant_id);
  CREATE INDEX tokens_expiry ON tokens (expires_at);`;

/**
 * An object's grants and token hashes. Every method is synchronous, so no other call can come between a read and
 * the write that follows it. Only `save` makes the tables: asking about a made-up token writes nothing.
 */
export class GrantTables {
  readonly #storage: DurableObjectStorage;

  constructor(storage: DurableObjectStorage) {
    this.#storage = storage;
  }

  find(hash: string, now: number): { grant: Grant; token: Token } | undefined {
    const [token] = this.#records<Token>("tokens WHERE hash = ? AND expires_at > ?", hash, now);
    const grant = token && this.grant(token.grantId);
    return token && grant && { grant, token };
  }

  grant(id: string): Grant | undefined {
    return this.#records<Grant>("grants WHERE id = ?", id)[0];
  }

  /** Everyone's, unless a subject is given. */
  grants(now: number, subject?: string): Grant[] {
    if (subject === undefined) return this.#records("grants WHERE expires_at > ?", now);
    return this.#records<Grant>("grants WHERE subject = ?", subject).filter(({ expiresAt }) => expiresAt > now);
  }

  /** What the vault needs in order to keep a key for as long as a grant uses it. */
  approvals(now: number): Approval[] {
    return this.grants(now).flatMap((grant) =>
      grant.type === "person"
        ? { ...grant.consent, expiresAt: Math.min(grant.consent.expiresAt, grant.expiresAt) }
        : [],
    );
  }

  save(grant: Grant, tokens: Token[], now: number): void {
    this.#storage.transactionSync(() => {
      if (!this.#exist()) {
        this.#storage.sql.exec(SCHEMA);
        this.#storage.kv.put(FORMAT_KEY, FORMAT);
      }
      this.prune(now);
      const subject = grant.type === "person" ? grant.subject : null;
      this.#run("REPLACE INTO grants VALUES (?, ?, ?, ?)", grant.id, subject, grant.expiresAt, JSON.stringify(grant));
      for (const token of tokens) {
        const { hash, grantId, expiresAt } = token;
        this.#run("REPLACE INTO tokens VALUES (?, ?, ?, ?)", hash, grantId, expiresAt, JSON.stringify(token));
      }
    });
  }

  deleteGrant(id: string): void {
    this.#run("DELETE FROM grants WHERE id = ?", id);
    this.#run("DELETE FROM tokens WHERE grant_id = ?", id);
  }

  deleteToken(hash: string): void {
    this.#run("DELETE FROM tokens WHERE hash = ?", hash);
  }

  prune(now: number): void {
    this.#run("DELETE FROM grants WHERE expires_at <= ?", now);
    this.#run("DELETE FROM tokens WHERE expires_at <= ?", now);
  }

  /** Asked every time, because the storage of a long-dead connection is erased while its object lives on. */
  #exist(): boolean {
    const format = this.#storage.kv.get(FORMAT_KEY);
    if (format === undefined || format === FORMAT) return format === FORMAT;
    throw new EdgeError("misconfigured", { message: "The stored grants were written by a later release." });
  }

  #run(query: string, ...values: SqlStorageValue[]): Record<string, SqlStorageValue>[] {
    return this.#exist() ? this.#storage.sql.exec(query, ...values).toArray() : [];
  }

  #records<T>(from: string, ...values: SqlStorageValue[]): T[] {
    return this.#run(`SELECT record FROM ${from}`, ...values).map(({ record }) => JSON.parse(String(record)));
  }
}
