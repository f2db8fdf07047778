import { at, isExactNumber, type SqlType, sameType, typeSql } from "@braid/parser";
import { type Column, duckdbDialect, type KeySource, project, writeQuery } from "@braid/planner";
import { asRelation } from "../duckdb/connection.js";
import { DuckError } from "../duckdb/errors.js";
import type { StatementRun } from "../statement-run.js";

/** The distinct keys of one side of a join, in a local table. */
export class KeySet {
  private constructor(
    private readonly table: string,
    private readonly type: SqlType,
    readonly count: number,
    private readonly run: StatementRun,
  ) {}

  /** Undefined if computing the keys fails, which it can on rows that the query itself would never reach. */
  static async compute({ query, key }: KeySource, run: StatementRun): Promise<KeySet | undefined> {
    const table = `${run.engine.newTableName()}_keys`;
    const { sql } = writeQuery({ ...query, ...project(query.plan, [key]) }, duckdbDialect, run.isUtc);
    try {
      const counts = await run.duck.rows(
        `CREATE TEMP TABLE ${table} AS SELECT DISTINCT c0 AS k FROM ${asRelation(sql, 1)} WHERE c0 IS NOT NULL`,
      );
      return new KeySet(table, key.type, Number(counts[0]?.[0]), run);
    } catch (error) {
      if (error instanceof DuckError) return undefined;
      throw error;
    }
  }

  /** The keys that `column` could hold, in order, as text. */
  async values(column: Column): Promise<string[]> {
    const rows = await this.run.duck.rows(`SELECT CAST(k AS VARCHAR) FROM ${this.as(column.type)} ORDER BY keys.k`);
    return rows.map((row) => String(row[0]));
  }

  /** The least and greatest of those keys; nothing if there are none. */
  async range(column: Column): Promise<string[]> {
    const rows = await this.run.duck.rows(
      `SELECT CAST(min(k) AS VARCHAR), CAST(max(k) AS VARCHAR) FROM ${this.as(column.type)}`,
    );
    return at(rows, 0).flatMap((bound) => (bound === null ? [] : [String(bound)]));
  }

  private as(type: SqlType): string {
    if (sameType(type, this.type) || !isExactNumber(type)) return `${this.table} AS keys`;
    const converted = `TRY_CAST(t.k AS ${typeSql(type)})`;
    return `(SELECT ${converted} AS k FROM ${this.table} AS t WHERE TRY_CAST(${converted} AS ${typeSql(this.type)}) = t.k) AS keys`;
  }
}
