import {
  formatDate,
  formatTimestamp,
  parseMoment,
  Refused,
  type Slice,
  SourceGaveUp,
  type SqlSystem,
} from "@braid/connectors";
import { at, BraidError, decimalType, isFloat, type SqlType, TYPES } from "@braid/parser";
import {
  aggregate,
  and,
  Declined,
  type Expr,
  filter,
  group,
  literal,
  or,
  orDeclined,
  output,
  type Plan,
  predicate,
  type Query,
  replaceScan,
  type StoredColumn,
  scanOf,
  withColumn,
  writeQuery,
} from "@braid/planner";
import type { Planning } from "./context.js";
import { fetchRows } from "./sampling.js";
import type { Split } from "./split-choice.js";

const MICROS_PER_DAY = 86_400_000_000n;

/** A value's place on a line of whole numbers: the number itself, days, or microseconds. */
function positionOf(text: string, type: SqlType): bigint | undefined {
  if (type.id !== "DATE" && !type.id.startsWith("TIMESTAMP")) {
    const whole = /^[+-]?\d+(?=(\.\d*)?$)/.exec(text)?.[0];
    return whole === undefined ? undefined : BigInt(whole);
  }
  const micros = parseMoment(text);
  return micros !== undefined && type.id === "DATE" ? micros / MICROS_PER_DAY : micros;
}

function literalAt(position: bigint, type: SqlType): Expr {
  if (type.id === "DATE") return literal(type, formatDate(Number(position)));
  if (type.id.startsWith("TIMESTAMP"))
    return literal(type, formatTimestamp(position, 6, type.id === "TIMESTAMPTZ" ? "+00" : ""));
  if (isFloat(type)) return literal(type, String(position));
  return literal(
    BigInt.asIntN(32, position) === position
      ? TYPES.INTEGER
      : BigInt.asIntN(64, position) === position
        ? TYPES.BIGINT
        : decimalType(38, 0),
    String(position),
  );
}

async function boundsOf(
  { dataset, scan, mode }: Split,
  stored: StoredColumn,
  step: Planning,
): Promise<(bigint | undefined)[]> {
  const given = (["lowerBound", "upperBound"] as const).map((name) => {
    const text = mode === "range" ? dataset.options.get(name) : undefined;
    const position = text === undefined ? undefined : positionOf(text, stored.type);
    if (text === undefined || position !== undefined) return position;
    throw new BraidError(
      "INVALID_OPTION",
      `${name} must be a value of the partition column ${stored.name}, not "${text}".`,
      { dataset: dataset.table.label },
    );
  });
  const [lower, upper] = given;
  if (lower !== undefined && upper !== undefined) {
    if (lower <= upper) return given;
    throw new BraidError("INVALID_OPTION", "lowerBound must not be greater than upperBound.", {
      dataset: dataset.table.label,
    });
  }
  const whole = scanOf(scan.table, [{ ...stored, check: undefined }]);
  const { column } = at(whole.columns, 0);
  const outputs = ["min", "max"].map((name) => output(name, aggregate(name, [column], column.type)));
  // Infinity would stretch the range until one partition held every other row.
  const finite =
    stored.type.id === "DATE" || stored.type.id.startsWith("TIMESTAMP")
      ? [
          predicate(">=", column, literal(stored.type, "0001-01-01")),
          predicate("<", column, literal(stored.type, "9999-12-31")),
        ]
      : [];
  const query = {
    plan: group(filter(whole, finite), [], outputs),
    columns: outputs.map((each) => each.column),
    ctes: [],
  };
  const found = await fetchRows(query, dataset, step).catch((error: unknown) => {
    if (error instanceof SourceGaveUp || error instanceof Refused || error instanceof Declined) return [];
    throw error;
  });
  return given.map((position, index) => position ?? positionOf(String(found[0]?.[index]), stored.type));
}

/** The outer ranges are open and the first takes the NULLs, so the bounds shape the split and never filter. */
async function ranges(split: Split, step: Planning): Promise<Plan[]> {
  const [stored] = split.columns;
  const [lower, upper] = stored ? await boundsOf(split, stored, step) : [];
  if (!stored || lower === undefined || upper === undefined) return [];
  const steps = Array.from(
    { length: split.count - 1 },
    (_, index) => lower + ((upper - lower + 1n) * BigInt(index + 1)) / BigInt(split.count),
  );
  const bounds = [...new Set(steps)].filter((step) => step > lower).map((step) => literalAt(step, stored.type));
  const { scan, column } = withColumn(split.scan, stored);
  return [undefined, ...bounds].map((from, index) => {
    const to = bounds[index];
    const inside = and([...(from ? [predicate(">=", column, from)] : []), ...(to ? [predicate("<", column, to)] : [])]);
    return filter(scan, [from || !stored.nullable ? inside : or([inside, predicate("is null", column)])]);
  });
}

function buckets({ columns, count, mode, scan }: Split, { driver }: SqlSystem): Slice[] {
  const quote = (name: string): string => scan.table.remote?.dialect.quote(name) ?? name;
  return Array.from({ length: count }, (_, index) => (alias: string) => {
    const names = columns.map(({ name }) => `${alias}.${quote(name)}`);
    const bucket =
      mode === "hash" ? driver.hashBucket(names, count) : `COALESCE(ABS(${driver.remainder(at(names, 0), count)}), 0)`;
    return `${bucket} = ${index}`;
  });
}

/** Queries that between them return each of `query`'s rows exactly once. */
export async function partitionsOf(query: Query, split: Split | undefined, step: Planning): Promise<Query[]> {
  if (!split) return [query];
  const { scan, mode, dataset, count } = split;
  const system = dataset.connector as SqlSystem;
  const slices =
    mode === "storage"
      ? system.driver.physicalSlices?.(dataset.table, count)
      : mode === "range"
        ? undefined
        : buckets(split, system);
  const scans = slices?.map((slice): Plan => ({ ...scan, slice })) ?? (await ranges(split, step));
  const parts = scans.map((each) => replaceScan(query, scan, each));
  const dialect = scan.table.remote?.dialect;
  const canWrite = (part: Query): boolean =>
    dialect !== undefined && !(orDeclined(() => writeQuery(part, dialect, step.local.isUtc)) instanceof Declined);
  return parts.length > 1 && parts.every(canWrite) ? parts : [query];
}
