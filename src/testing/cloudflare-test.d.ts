// The plugin's own declarations need the Workers types, which clash with those of Node.js that this folder uses.
declare module "cloudflare:test" {
  interface ObjectState {
    storage: { sql: { exec(query: string, ...values: unknown[]): { toArray(): Record<string, unknown>[] } } };
  }
  export function runInDurableObject<T>(stub: object, work: (instance: unknown, state: ObjectState) => T): Promise<T>;
}
