import { randomBytes } from "node:crypto";
import type { Options } from "@braid/catalog";
import type { KeyTable, SqlSystem } from "@braid/connectors";
import { at, isInteger, TYPES } from "@braid/parser";
import {
  AMONG,
  and,
  type Column,
  call,
  Declined,
  type Dialect,
  type Expr,
  FALSE,
  literal,
  orDeclined,
  plainColumn,
  predicate,
  type Query,
  restrict,
  SIGNED,
  scanOf,
  writeQuery,
} from "@braid/planner";
import type { KeySet } from "./key-sets.js";

const MOST_KEYS_IN_A_TABLE = 2_000_000;

const SHORTEST_DENSE_RANGE = 8;
const SHORTEST_JOINED_LIST = 100;
const LONGEST_HASHED_LIST = 1_000_000;

/** Keys that a fragment's column is to be restricted to. */
export interface KeyOffer {
  readonly column: Column;
  readonly keys: KeySet;
  /** The share of the fragment's rows that is expected to match. */
  readonly share: number;
}

interface KeyFilter {
  readonly condition: Expr;
  readonly table?: KeyTable;
  readonly how: string;
}

export interface KeyContext {
  readonly system: SqlSystem;
  readonly dialect: Dialect;
  readonly options: Options;
  readonly allowTables: boolean;
  readonly utc: boolean;
}

function between(column: Column, [least, greatest]: readonly string[]): Expr {
  if (least === undefined || greatest === undefined) return FALSE;
  return and([
    predicate(">=", column, literal(column.type, least)),
    predicate("<=", column, literal(column.type, greatest)),
  ]);
}

function inTable(column: Column, values: readonly string[], { system, dialect }: KeyContext): KeyFilter | undefined {
  const table = system.driver.keyTables.plan(
    `braid_keys_${randomBytes(6).toString("hex")}`,
    column.type,
    values,
    dialect,
  );
  if (!table) return undefined;
  const plan = scanOf({ label: table.table, sql: table.table, columns: [plainColumn("k", column.type)] });
  const test = { operand: column, operator: "=" };
  return {
    table,
    how: "in a temporary table",
    condition: { kind: "subquery", mode: "any", plan, result: [at(plan.columns, 0).column], test, type: TYPES.BOOLEAN },
  };
}

/** Ways to send the keys, best first. Each is a condition that every matching row meets. */
async function* filtersFor({ column, keys }: KeyOffer, context: KeyContext): AsyncGenerator<KeyFilter> {
  const { options, system, dialect } = context;
  const range = await keys.range(column);
  const isDense =
    isInteger(column.type) && range.length === 2 && BigInt(at(range, 1)) - BigInt(at(range, 0)) < BigInt(keys.count);
  const asRange = { condition: between(column, range), how: "as a range" };
  if (range.length === 0 || (isDense && keys.count >= SHORTEST_DENSE_RANGE)) yield asRange;
  const isJoined = SIGNED.includes(column.type.id) && keys.count >= SHORTEST_JOINED_LIST;
  const longest = isJoined && dialect.features.hashesLists ? LONGEST_HASHED_LIST : system.driver.keyTables.longestList;
  const isListed = keys.count <= (options.get("keyFilter.maxListSize") ?? longest);
  if (isListed && isJoined) {
    yield { condition: predicate(AMONG, column, literal(TYPES.VARCHAR, await keys.joined(column))), how: "as a list" };
  } else if (isListed) {
    const items = (await keys.values(column)).map((value) => literal(column.type, value));
    yield { condition: call("in", [column, ...items], TYPES.BOOLEAN), how: "as a list" };
  }
  if (context.allowTables && options.get("keyFilter.tempTables") && keys.count <= MOST_KEYS_IN_A_TABLE) {
    const filter = inTable(column, await keys.values(column), context);
    if (filter) yield filter;
  }
  yield asRange;
}

/** Adds to a fragment's query the first form of each offer that its dialect can write. */
export async function applyKeys(
  original: Query,
  offers: readonly KeyOffer[],
  context: KeyContext,
): Promise<{ query: Query; keyTables: KeyTable[]; notes: string[] }> {
  const applied = { query: original, keyTables: [] as KeyTable[], notes: [] as string[] };
  for (const offer of offers) {
    for await (const { condition, table, how } of filtersFor(offer, context)) {
      const query = { ...applied.query, plan: restrict(applied.query.plan, offer.column, condition) };
      if (orDeclined(() => writeQuery(query, context.dialect, context.utc)) instanceof Declined) continue;
      applied.query = query;
      if (table) applied.keyTables.push(table);
      applied.notes.push(`${offer.keys.count} for ${offer.column.name}, ${how}`);
      break;
    }
  }
  return applied;
}
