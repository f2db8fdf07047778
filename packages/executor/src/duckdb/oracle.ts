import { at, type Field, type SqlType } from "@braid/parser";
import type { LocalEngine } from "@braid/planner";
import type { DuckConnection } from "./connection.js";
import { DuckError } from "./errors.js";

const MOST_CACHED_TYPES = 20_000;
const MOST_AT_ONCE = 500;

/** The type of an expression over typed NULLs depends on nothing but DuckDB's version. */
const knownTypes = new Map<string, SqlType | undefined>();

async function unlessRejected<T>(attempt: Promise<T>): Promise<T | undefined> {
  try {
    return await attempt;
  } catch (error) {
    if (error instanceof DuckError) return undefined;
    throw error;
  }
}

/** Answers the planner's questions about types and constants. */
export class Oracle implements LocalEngine {
  constructor(private readonly connection: DuckConnection) {}

  describe(sql: string): Promise<readonly Field[] | undefined> {
    return unlessRejected(this.connection.fields(sql));
  }

  async typeOf(sql: string): Promise<SqlType | undefined> {
    if (knownTypes.size > MOST_CACHED_TYPES) knownTypes.clear();
    if (!knownTypes.has(sql)) knownTypes.set(sql, (await this.describe(sql))?.[0]?.type);
    return knownTypes.get(sql);
  }

  async evaluate(expressions: readonly string[]): Promise<(string | null | undefined)[]> {
    // DuckDB takes far longer over one wide list than over several narrow ones.
    const lists: string[] = [];
    for (let start = 0; start < expressions.length; start += MOST_AT_ONCE) {
      lists.push(
        `[${expressions
          .slice(start, start + MOST_AT_ONCE)
          .map((sql) => `CAST(${sql} AS VARCHAR)`)
          .join(", ")}]`,
      );
    }
    const rows = await unlessRejected(this.connection.rows(`SELECT ${lists.join(", ")}`));
    if (rows) return at(rows, 0).flat() as (string | null)[];
    if (expressions.length === 1) return [undefined];
    const half = expressions.length >> 1;
    return [...(await this.evaluate(expressions.slice(0, half))), ...(await this.evaluate(expressions.slice(half)))];
  }
}
