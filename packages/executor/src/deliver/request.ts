import type { OptionName } from "@braid/catalog";
import type { NewColumn, WriteRequest } from "@braid/connectors";
import { BraidError, didYouMean, findByName, sameName } from "@braid/parser";
import type { Preparing } from "../prepare/context.js";
import { csvOptions, transferOf } from "../prepare/source-options.js";
import type { Target } from "../prepare/target.js";
import { hostOf } from "../scope/rows.js";

/** The written columns that `names` stand for. */
function resolve(
  names: readonly string[],
  what: string,
  columns: readonly NewColumn[],
  { address: { label } }: Target,
): string[] {
  const resolved = names.map((name) => {
    const found = findByName(name, columns, (column) => column.name);
    if (found) return found.name;
    const advice = didYouMean(
      name,
      columns.map((column) => column.name),
    );
    throw new BraidError(
      "UNKNOWN_COLUMN",
      `${what} names ${name}, which is not among the columns written to ${label}.${advice}`,
      { dataset: label },
    );
  });
  return [...new Set(resolved)];
}

function keysOf(target: Target, columns: readonly NewColumn[]): Pick<WriteRequest, "keys" | "setColumns"> {
  const {
    options,
    existing,
    strategy,
    address: { label },
  } = target;
  if (strategy !== "update" && strategy !== "upsert") return { keys: [], setColumns: [] };
  const listed = (name: OptionName & `gimel.jdbc.update.${string}`): string[] =>
    resolve(options.get(name), name, columns, target);
  const given = listed("gimel.jdbc.update.whereColumns");
  const keys = given.length > 0 ? given : resolve(existing?.primaryKey ?? [], "The primary key", columns, target);
  if (keys.length === 0)
    throw new BraidError(
      "INVALID_KEY",
      `An ${strategy} needs a key, and ${label} has no primary key. Set gimel.jdbc.update.whereColumns.`,
      { dataset: label },
    );
  const chosen = listed("gimel.jdbc.update.setColumns");
  const setColumns = (chosen.length > 0 ? chosen : columns.map(({ name }) => name)).filter(
    (name) => !keys.includes(name),
  );
  if (setColumns.length === 0 && strategy === "update")
    throw new BraidError("INVALID_KEY", `An update of ${label} needs a column to set that is not in its key.`, {
      dataset: label,
    });
  return { keys, setColumns };
}

/** Set for the session, the option applies to the tables that have its columns. */
function withDeclaredTypes(columns: readonly NewColumn[], target: Target): readonly NewColumn[] {
  const { options, isCreated } = target;
  const declared = isCreated ? options.get("createTableColumnTypes") : [];
  if (options.isOwn("createTableColumnTypes"))
    resolve(
      declared.map(({ name }) => name),
      "createTableColumnTypes",
      columns,
      target,
    );
  return columns.map((column) => ({
    ...column,
    declared: declared.find(({ name }) => sameName(name, column.name))?.type ?? column.declared,
  }));
}

/** Everything about a write but its rows. */
export function requestFor(
  target: Target,
  columns: readonly NewColumn[],
  step: Preparing,
  primaryKey?: readonly string[],
): WriteRequest {
  const { address, options, existing, strategy, clearing, order, isCreated } = target;
  const { keys, setColumns } = keysOf(target, columns);
  const folders =
    order.partitionedBy ??
    (options.isSet("partitionFields") ? options.get("partitionFields") : address.entry?.partitionedBy);
  const hasFolders = isCreated && target.connector.capabilities.includes("partitionFolders");
  const isolation = options.get("isolationLevel");
  return {
    label: address.label,
    name: { database: address.database, table: address.table },
    ...{ existing, strategy, clearing, keys, setColumns, basis: target.basis },
    columns: withDeclaredTypes(columns, target),
    creation: {
      primaryKey: primaryKey ? resolve(primaryKey, "PRIMARY KEY", columns, target) : keys,
      partitionedBy: hasFolders ? resolve(folders ?? [], "The partitioning", columns, target) : [],
      options: options.get("createTableOptions"),
      exclusive: target.isExclusive,
    },
    receipts: [],
    batchSize: options.get("batchSize"),
    isolation: isolation === "NONE" ? undefined : isolation?.replace("_", " "),
    transfer: transferOf(options, "FASTLOAD"),
    stagingDatabase: options.get("gimel.jdbc.temp.db"),
    allowNonAtomic: options.get("allowNonAtomic"),
    notify: step.notify,
    csv: csvOptions(options),
    host: hostOf(step.local),
    signal: step.lifetime.signal,
  };
}
