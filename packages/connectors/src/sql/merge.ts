import { at, BraidError } from "@braid/parser";
import { writeKey } from "@braid/planner";
import type { SourceTable, WriteRequest } from "../connector.js";
import type { Connection } from "./driver.js";
import type { Writing } from "./writing.js";

export interface Staged {
  readonly table: string;
  readonly count: number;
}

export function keyError(
  problem: "repeated" | "missing",
  { keys, label }: Pick<WriteRequest, "keys" | "label">,
  example?: readonly unknown[],
): BraidError {
  const key = keys.join(", ");
  const fault =
    problem === "repeated"
      ? `more than one row has the key (${key}) = (${example?.join(", ")})`
      : `a row has NULL in its key (${key})`;
  return new BraidError("INVALID_KEY", `Cannot write to ${label}: ${fault}. Nothing was written.`, { dataset: label });
}

/** Moves staged rows into their table, with set-based statements. */
export class Merge {
  private readonly keys: ReturnType<typeof writeKey>[];
  private readonly quote: (name: string) => string;

  constructor(
    private readonly connection: Connection,
    private readonly table: SourceTable,
    private readonly staged: Staged,
    private readonly request: WriteRequest,
  ) {
    this.quote = connection.dialect.quote;
    const column = (key: string): SourceTable["columns"][number] =>
      at(
        table.columns.filter(({ name }) => name === key),
        0,
      );
    this.keys = request.keys.map((key) => writeKey({ table, column: column(key) }, ["s", "t"], connection.dialect));
  }

  /** The condition that a row of `s` and a row of `t` have the same key. */
  get match(): string {
    return this.keys.map(({ equal }) => equal).join(" AND ");
  }

  async checkKeys(): Promise<void> {
    const { connection, staged, request } = this;
    if (this.keys.length === 0) return;
    const isMissing = request.keys.map((key) => `s.${this.quote(key)} IS NULL`).join(" OR ");
    const [[missing] = []] = await connection.query(`SELECT COUNT(*) FROM ${staged.table} AS s WHERE ${isMissing}`);
    if (Number(missing) > 0) throw keyError("missing", request);
    const [shown, grouped] = [this.keys.map(({ keys }) => keys[0]), this.keys.flatMap(({ keys }) => keys)];
    const limit = connection.dialect.limit?.(1n, 0n);
    const [repeated] = await connection.query(
      `SELECT ${limit ? "" : "TOP 1 "}${shown.join(", ")} FROM ${staged.table} AS s GROUP BY ${grouped.join(", ")} HAVING COUNT(*) > 1 ${limit ?? ""}`,
    );
    if (repeated) throw keyError("repeated", request, repeated);
  }

  /** Returns how many rows were changed or added. */
  async apply(writing: Writing, isEmpty: boolean): Promise<number> {
    const { connection, table, staged, request, match } = this;
    if (isEmpty || this.keys.length === 0) return this.insert(writing, "", staged.count);
    const columns = request.setColumns.map(this.quote);
    const updated =
      columns.length > 0 ? await connection.execute(writing.update(table.sql, staged.table, columns, match)) : 0;
    if (request.strategy === "update") return updated;
    return (
      updated +
      (await this.insert(writing, ` WHERE NOT EXISTS (SELECT 1 FROM ${table.sql} AS t WHERE ${match})`, undefined))
    );
  }

  private async insert(writing: Writing, where: string, expected: number | undefined): Promise<number> {
    const names = this.request.columns.map(({ name }) => this.quote(name));
    const select = `SELECT ${names.map((name) => `s.${name}`).join(", ")} FROM ${this.staged.table} AS s${where}`;
    const count = await this.connection.execute(`${insertInto(writing, this.table.sql, names)} ${select}`);
    // A Teradata SET table drops duplicate rows without a word.
    if (writing.alwaysStages && count < (expected ?? 0))
      throw new Error(`it would keep ${count} of the ${expected} rows, since it holds no duplicate rows`);
    return count;
  }
}

export function insertInto(writing: Writing, table: string, columns: readonly string[]): string {
  return writing.insertInto?.(table, columns.join(", ")) ?? `INSERT INTO ${table} (${columns.join(", ")})`;
}
