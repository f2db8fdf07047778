import { type Batch, loadArrow } from "@braid/connectors";
import { at, BraidError, type Field, type SqlType, TYPES, typeSql } from "@braid/parser";
import type { RecordBatch, Schema } from "apache-arrow";
import type { Data, Row } from "../api/types.js";
import type { RowSource } from "../run/row-source.js";
import { QueryRows } from "../scope/rows.js";
import { textRows } from "../scope/text-rows.js";
import type { Workspace } from "../scope/workspace.js";

const LONE_SURROGATE = /\p{Surrogate}/u;

function invalid(message: string): BraidError {
  return new BraidError("INVALID_PARAMETER", message);
}

function typeOf(value: unknown, column: string): SqlType {
  if (typeof value === "string" && LONE_SURROGATE.test(value))
    throw invalid(`Column ${column} holds a string with half of a surrogate pair, which no system can store.`);
  if (typeof value === "bigint" && BigInt.asIntN(128, value) !== value)
    throw invalid(`Column ${column} holds a bigint of more than 128 bits. Give it as text.`);
  if (typeof value === "string") return TYPES.VARCHAR;
  if (typeof value === "boolean") return TYPES.BOOLEAN;
  if (typeof value === "number") return Number.isSafeInteger(value) ? TYPES.BIGINT : TYPES.DOUBLE;
  if (typeof value === "bigint") return BigInt.asIntN(64, value) === value ? TYPES.BIGINT : TYPES.HUGEINT;
  if (value instanceof Uint8Array) return TYPES.BLOB;
  if (value instanceof Date && !Number.isNaN(value.getTime())) return TYPES.TIMESTAMPTZ;
  throw invalid(
    `Column ${column} holds a value that is no string, number, bigint, boolean, valid Date or Uint8Array. Give nested values as Arrow, or as JSON text.`,
  );
}

function columnType(name: string, values: readonly unknown[]): SqlType {
  const types = new Set(
    values.flatMap((value) => (value === null || value === undefined ? [] : [typeOf(value, name)])),
  );
  const widensExactly =
    types.has(TYPES.HUGEINT) ||
    (types.has(TYPES.DOUBLE) &&
      values.every((value) => typeof value !== "bigint" || Number.isSafeInteger(Number(value))));
  if (widensExactly) types.delete(TYPES.BIGINT);
  if (types.size > 1)
    throw invalid(`Column ${name} mixes values of the types ${[...types].map(typeSql).join(" and ")}.`);
  return [...types][0] ?? TYPES.VARCHAR;
}

function textOf(value: unknown): string | null {
  if (value instanceof Uint8Array) return Buffer.from(value).toString("hex");
  if (value instanceof Date) return value.toISOString().replace(/^\+/, "");
  return value === null || value === undefined ? null : String(value);
}

function objectRows(rows: readonly Row[], local: Workspace): Promise<QueryRows> {
  if (rows.some((row) => typeof row !== "object" || row === null || Array.isArray(row)))
    throw invalid("Each row must be an object, with a property for each column.");
  const names = new Set<string>();
  for (const row of rows) for (const name of Object.keys(row)) names.add(name);
  const cell = (row: Row, name: string): unknown => (Object.hasOwn(row, name) ? row[name] : null);
  const fields = [...names].map((name) => ({
    name,
    type: columnType(
      name,
      rows.map((row) => cell(row, name)),
    ),
  }));
  const texts = textRows(
    [...names],
    rows.map((row) => fields.map(({ name }) => textOf(cell(row, name)))),
    local,
  );
  return texts.recast(
    fields,
    fields.map(({ type }, index) =>
      type.id === "BLOB" ? `from_hex(c${index})` : `CAST(c${index} AS ${typeSql(type)})`,
    ),
  );
}

function isRecordBatch(value: unknown): value is RecordBatch {
  return (
    typeof value === "object" &&
    value !== null &&
    "schema" in value &&
    "numRows" in value &&
    "data" in value &&
    typeof (value as RecordBatch).getChildAt === "function"
  );
}

async function arrowRows(
  schema: Schema,
  given: AsyncIterable<RecordBatch> | Iterable<RecordBatch>,
  local: Workspace,
): Promise<QueryRows> {
  const arrow = await loadArrow();
  const fields = arrow.fieldsFromArrow(schema.fields);
  const shape = (each: readonly Field[]): string => JSON.stringify(each.map(({ name, type }) => [name, typeSql(type)]));
  async function* batches(): AsyncGenerator<Batch> {
    for await (const batch of given) {
      if (!isRecordBatch(batch) || shape(arrow.fieldsFromArrow(batch.schema.fields)) !== shape(fields))
        throw invalid("Every Arrow batch must have the columns of the first.");
      if (batch.numRows > 0) yield arrow.fromRecordBatch(batch, fields);
    }
  }
  return QueryRows.streamed(fields, batches(), local);
}

async function rowsIn(data: Data, local: Workspace): Promise<QueryRows | undefined> {
  if (typeof data !== "object" || data === null)
    throw invalid("The data must be a result, Arrow data or an array of rows.");
  if ("batches" in data) return arrowRows(data.schema, data.batches, local);
  if (isRecordBatch(data)) return arrowRows(data.schema, [data], local);
  if (!(Symbol.iterator in data || Symbol.asyncIterator in data))
    throw invalid("The data must be a result, Arrow data or an array of rows.");
  const items = (async function* (): AsyncGenerator<unknown> {
    yield* data as Iterable<unknown>;
  })();
  const first = await items.next();
  if (first.done) return undefined;
  if (isRecordBatch(first.value)) {
    const all = async function* (): AsyncGenerator<unknown> {
      yield first.value;
      yield* items;
    };
    return arrowRows(first.value.schema, all() as AsyncIterable<RecordBatch>, local);
  }
  const rows = [first.value];
  for await (const row of items) rows.push(row);
  return objectRows(rows as Row[], local);
}

export function sourceOfRows(rows: QueryRows, about: Pick<RowSource, "systems" | "increments">): RowSource {
  return {
    ...about,
    fields: rows.fields,
    start: async ({ buffered }) => ({ rows: buffered ? await rows.buffered() : rows }),
  };
}

/** Data from a program. An empty list says nothing about its columns, so it takes those that `fallback` gives. */
export async function givenSource(
  data: Data,
  fallback: () => Promise<readonly Field[]>,
  local: Workspace,
): Promise<RowSource> {
  const rows = await rowsIn(data, local);
  if (rows) return sourceOfRows(rows, { systems: [] });
  const fields = await fallback();
  const none = fields.map((_, index) => `NULL::${typeSql(at(fields, index).type)} AS c${index}`);
  return sourceOfRows(QueryRows.local(fields, `(SELECT ${none.join(", ")} WHERE false)`, local), { systems: [] });
}
