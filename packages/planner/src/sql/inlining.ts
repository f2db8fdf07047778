import type { Dialect } from "../systems/dialect.js";
import { decline } from "../systems/term.js";

const DERIVED_COLUMN = /\bt\d+\.["`]\w+["`]/g;
const ONE_COLUMN = new RegExp(`^${DERIVED_COLUMN.source}$`);
/** Inlined SQL up to these lengths costs little, however repetitive. The second is for systems that have no fence. */
const HARMLESS_LENGTH = 1000;
const TOLERATED_LENGTH = 50_000;
const MOST_GROWTH = 3;

const NESTING = new RegExp(`NULLIF\\(|[()]|'[^']*'|${DERIVED_COLUMN.source}`, "g");

/** The length of SQL as a system reads it, given what its columns stand for. Some name the operand of NULLIF twice. */
export function expandedLength(sql: string, lengthBehind?: (column: string) => number): number {
  if (!lengthBehind && !sql.includes("NULLIF(")) return sql.length;
  const copies = [1];
  let [length, end] = [0, 0];
  for (const { 0: token, index } of sql.matchAll(NESTING)) {
    const times = copies.at(-1) ?? 1;
    length += times * (index + token.length - end + (lengthBehind?.(token) ?? 0));
    end = index + token.length;
    if (token === ")") copies.pop();
    else if (token.endsWith("(")) copies.push(token === "(" ? times : 2 * times);
  }
  return length + sql.length - end;
}

interface Definition {
  readonly length: number;
  /** The computed columns of derived tables that it names. */
  readonly reads: readonly Definition[];
  readonly inlinedLength: number;
}

/**
 * Systems merge a derived table into its reader by copying each column's expression to wherever it is named, so a
 * chain of `x + x` doubles at each step. This follows how long a query's expressions would get.
 */
export class Inlining {
  private readonly definitions = new Map<string, Definition>();

  constructor(private readonly dialect: Dialect) {}

  /** Notes the SQL behind a derived table's column. A set operation has one for each branch. */
  define(column: string, sqls: readonly string[]): void {
    for (const sql of sqls) {
      const definition = ONE_COLUMN.test(sql) ? this.definitions.get(sql) : this.measure(sql);
      if (definition && definition.inlinedLength > (this.definitions.get(column)?.inlinedLength ?? 0))
        this.definitions.set(column, definition);
    }
  }

  /** Whether inlining would repeat so much of `sql` that it must be fenced. Declines if the system cannot be stopped. */
  needsFence(sql: string): boolean {
    if (this.definitions.size === 0) return false;
    const { features, name } = this.dialect;
    const definition = this.measure(sql);
    if (definition.inlinedLength <= (features.fence ? HARMLESS_LENGTH : TOLERATED_LENGTH)) return false;
    const parts = new Set([definition]);
    let length = 0;
    for (const part of parts) {
      length += part.length;
      for (const read of part.reads) parts.add(read);
    }
    if (definition.inlinedLength <= MOST_GROWTH * length) return false;
    return features.fence ? true : decline(`${name} would copy a computed column too many times`);
  }

  private measure(sql: string): Definition {
    const reads = (sql.match(DERIVED_COLUMN) ?? []).flatMap((column) => this.definitions.get(column) ?? []);
    const inlinedLength = expandedLength(sql, (column) => this.definitions.get(column)?.inlinedLength ?? 0);
    return { length: sql.length, reads, inlinedLength };
  }
}
