import type { TableName, TableNumbers } from "../control-client.ts";
import type { Edition } from "../editions/edition.ts";
import type { Organization } from "../store/database.ts";

/*
 * Qentrah's database is Convex, whose ids are these bytes in Crockford's base 32: the table's number as a varint,
 * 16 bytes of the row's own, and a Fletcher-16 sum. See `crates/value/src/id_v6.rs` in get-convex/convex-backend.
 */

const ALPHABET = "0123456789abcdefghjkmnpqrstvwxyz";
const ROW_BYTES = 16;

/** Ids in state files hold these numbers, so they must not change. */
const DEFAULT_NUMBERS: Record<TableName, number> = {
  organizations: 10_001,
  apiKeys: 10_002,
  clients: 10_003,
  properties: 10_004,
  assets: 10_005,
  projects: 10_006,
  tasks: 10_007,
  documents: 10_008,
  calendar: 10_009,
  media: 10_010,
  spaces: 10_011,
  leads: 10_012,
  engagements: 10_013,
  contracts: 10_014,
};

function varint(number: number): number[] {
  return number < 128 ? [number] : [128 + (number % 128), ...varint(Math.floor(number / 128))];
}

function withSum(bytes: number[]): string {
  const plain = bytes.reduce((sum, byte) => sum + byte, 0);
  const weighted = bytes.reduce((sum, byte, at) => sum + byte * (bytes.length - at), 0);
  const bits = [...bytes, plain % 256, weighted % 256].map((byte) => byte.toString(2).padStart(8, "0")).join("");
  return bits.replace(/.{1,5}/g, (five) => ALPHABET.charAt(Number.parseInt(five.padEnd(5, "0"), 2)));
}

/** `row` is the row's own 16 bytes. */
export function convexId(table: number, row: Uint8Array): string {
  return withSum([...varint(table), ...row]);
}

function isConvexId(id: string): boolean {
  const bits = [...id].map((letter) => ALPHABET.indexOf(letter).toString(2).padStart(5, "0")).join("");
  const bytes = (bits.match(/.{8}/g) ?? []).map((eight) => Number.parseInt(eight, 2));
  return withSum(bytes.slice(0, bytes.findIndex((byte) => byte < 128) + 1 + ROW_BYTES)) === id && id.length > 30;
}

/** The ids of one sandbox. The Partners host has none of Convex's, and neither has an organization of an older state file. */
export class Ids {
  readonly #edition: Edition;
  readonly #numbers: Record<TableName, number>;

  constructor(edition: Edition, chosen: TableNumbers = {}) {
    this.#edition = edition;
    this.#numbers = { ...DEFAULT_NUMBERS, ...chosen };
    const numbers = Object.values(this.#numbers);
    for (const [name, number] of Object.entries(chosen)) {
      if (!Object.hasOwn(DEFAULT_NUMBERS, name)) {
        throw new Error(`There is no table ${name}. Choose among ${Object.keys(DEFAULT_NUMBERS).join(", ")}.`);
      }
      const isFree = numbers.indexOf(number) === numbers.lastIndexOf(number);
      if (!Number.isInteger(number) || number < 1 || number >= 2 ** 32 || !isFree) {
        throw new Error(`The table ${name} needs a whole number from 1 to ${2 ** 32 - 1} that no other table has.`);
      }
    }
  }

  /** Uses the first 16 bytes of `seed`. */
  make(organization: Organization, table: TableName, seed: Buffer): string {
    const row = seed.subarray(0, ROW_BYTES);
    const namesTable = this.#edition.host === "workspace" && organization.idsNameTables;
    return namesTable ? convexId(this.#numbers[table], row) : row.toString("hex");
  }

  /** The Workspace throws on any other text. */
  isWellFormed(organization: Organization, id: string): boolean {
    return isConvexId(id) || (!organization.idsNameTables && /^[0-9a-f]{32}$/.test(id));
  }
}
