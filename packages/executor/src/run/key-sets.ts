import { at, isExactNumber, type SqlType, sameType, typeSql } from "@braid/parser";
import { type Column, duckdbDialect, type KeySource, project, writeQuery } from "@braid/planner";
import { asRelation } from "../duckdb/connection.js";
import { DuckError } from "../duckdb/errors.js";
import type { Workspace } from "../scope/workspace.js";

const BOUNDS = "CAST(min(k) AS VARCHAR), CAST(max(k) AS VARCHAR)";

function boundsIn(cells: readonly unknown[]): string[] {
  return cells.flatMap((bound) => (bound === null ? [] : [String(bound)]));
}

/** The query for a source's keys. Two sources with the same one have the same keys. */
export function keysSql({ query, key }: KeySource, local: Workspace): string {
  const { sql } = writeQuery({ ...query, ...project(query.plan, [key], ["k"]) }, duckdbDialect, local.isUtc);
  return `SELECT DISTINCT c0 AS k FROM ${asRelation(sql, 1)} WHERE c0 IS NOT NULL`;
}

/** The distinct keys of one side of a join, in a local table. */
export class KeySet {
  private constructor(
    private readonly table: string,
    private readonly type: SqlType,
    readonly count: number,
    private readonly bounds: readonly string[],
    private readonly local: Workspace,
  ) {}

  /** Undefined if computing the keys fails, which it can on rows that the query itself would never reach. */
  static async compute(sql: string, type: SqlType, local: Workspace): Promise<KeySet | undefined> {
    const table = `${local.database.newTableName()}_keys`;
    try {
      const rows = await local.duck.rows(
        `CREATE TEMP TABLE ${table} AS ${sql}; SELECT count(*), ${BOUNDS} FROM ${table}`,
      );
      const [count, ...bounds] = at(rows, 0);
      return new KeySet(table, type, Number(count), boundsIn(bounds), local);
    } catch (error) {
      if (error instanceof DuckError) return undefined;
      throw error;
    }
  }

  /** The keys that `column` could hold, in order, as text. */
  async values(column: Column): Promise<string[]> {
    const rows = await this.local.duck.rows(`SELECT CAST(k AS VARCHAR) FROM ${this.as(column.type)} ORDER BY keys.k`);
    return rows.map((row) => String(row[0]));
  }

  /** The same for whole numbers, as one text with commas between them. */
  async joined(column: Column): Promise<string> {
    const rows = await this.local.duck.rows(
      `SELECT array_to_string(list_sort(list(k)), ',') FROM ${this.as(column.type)}`,
    );
    return String(rows[0]?.[0]);
  }

  /** The least and greatest of those keys; nothing if there are none. */
  async range({ type }: Column): Promise<readonly string[]> {
    if (!this.needsConverting(type)) return this.bounds;
    return boundsIn(at(await this.local.duck.rows(`SELECT ${BOUNDS} FROM ${this.as(type)}`), 0));
  }

  private needsConverting(type: SqlType): boolean {
    return !sameType(type, this.type) && isExactNumber(type);
  }

  private as(type: SqlType): string {
    if (!this.needsConverting(type)) return `${this.table} AS keys`;
    const converted = `TRY_CAST(t.k AS ${typeSql(type)})`;
    return `(SELECT ${converted} AS k FROM ${this.table} AS t WHERE TRY_CAST(${converted} AS ${typeSql(this.type)}) = t.k) AS keys`;
  }
}
