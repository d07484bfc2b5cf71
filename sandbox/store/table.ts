export type Row = { id: string; [field: string]: unknown };

/** Rows in memory, with an index on each field that has been looked up. Rows are replaced, never changed in place. */
export class Table<T extends Row = Row> {
  readonly #rows = new Map<string, T>();
  readonly #indexes = new Map<keyof T, Map<unknown, Set<string>>>();
  readonly #watchers: ((row: T) => void)[] = [];

  get(id: string): T | undefined {
    return this.#rows.get(id);
  }

  all(): T[] {
    return [...this.#rows.values()];
  }

  where(field: keyof T, value: unknown): T[] {
    const ids = field === "id" ? [value as string] : [...(this.#index(field).get(value) ?? [])];
    return ids.flatMap((id) => this.#rows.get(id) ?? []);
  }

  put(row: T): T {
    this.#unlink(row.id);
    this.#rows.set(row.id, row);
    for (const [field, index] of this.#indexes) link(index, row[field], row.id);
    for (const watcher of this.#watchers) watcher(row);
    return row;
  }

  remove(row: T): void {
    this.#unlink(row.id);
    this.#rows.delete(row.id);
    for (const watcher of this.#watchers) watcher(row);
  }

  /** The watcher gets each row that is put or removed. */
  watch(watcher: (row: T) => void): void {
    this.#watchers.push(watcher);
  }

  #index(field: keyof T): Map<unknown, Set<string>> {
    let index = this.#indexes.get(field);
    if (!index) {
      index = new Map();
      for (const row of this.#rows.values()) link(index, row[field], row.id);
      this.#indexes.set(field, index);
    }
    return index;
  }

  #unlink(id: string): void {
    const row = this.#rows.get(id);
    if (!row) return;
    for (const [field, index] of this.#indexes) {
      const ids = index.get(row[field]);
      ids?.delete(id);
      if (ids?.size === 0) index.delete(row[field]);
    }
  }
}

function link(index: Map<unknown, Set<string>>, value: unknown, id: string): void {
  index.set(value, (index.get(value) ?? new Set<string>()).add(id));
}
