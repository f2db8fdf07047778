import { type SourceTable, SqlSystem, type Strategy, structureOf, type WriteRequest } from "@braid/connectors";
import { BraidError, type CreateTableAsStatement, type InsertStatement, type Name } from "@braid/parser";
import type { Preparing } from "./context.js";
import { describe, type Location, locate, pointingAt, unknownDataset } from "./datasets.js";
import { reportUnusedForWriting } from "./option-notices.js";

/** What a statement or a call says about a write. Options say the rest. */
export interface WriteOrder {
  readonly target: Name;
  /** Undefined leaves it to the options. `replace` makes the table anew. */
  readonly whenExists: "append" | "overwrite" | "replace" | "ignore" | "error" | undefined;
  readonly columns?: readonly Name[] | undefined;
  readonly byName?: boolean;
  readonly partitionedBy?: readonly string[] | undefined;
}

export interface Target extends Location, Pick<WriteRequest, "strategy" | "clearing" | "basis"> {
  readonly order: WriteOrder;
  readonly existing: SourceTable | undefined;
  /** The table is made by this write, in place of any that is there. */
  readonly isCreated: boolean;
  /** It must not exist. */
  readonly isExclusive: boolean;
  /** It exists, and is to be left as it is. */
  readonly isSkipped: boolean;
}

const STRATEGIES = { insert: "insert", FullLoad: "overwrite", update: "update", upsert: "upsert" } as const;

export function orderOf(statement: InsertStatement | CreateTableAsStatement): WriteOrder {
  return statement.kind === "createTableAs"
    ? statement
    : { ...statement, whenExists: statement.overwrite ? "overwrite" : undefined };
}

export function requireTable({ address: { query, label } }: Location): void {
  if (query !== undefined)
    throw new BraidError("UNSUPPORTED", `${label} is a query, not a table, so it can only be read.`, {
      dataset: label,
    });
}

function strategyOf({ whenExists }: WriteOrder, { options, address }: Location): Strategy {
  if (whenExists) return whenExists === "overwrite" || whenExists === "replace" ? "overwrite" : "insert";
  const strategy = STRATEGIES[options.get("gimel.jdbc.insertStrategy")];
  if (options.get("mode") !== "overwrite") return strategy;
  if (strategy === "insert" || strategy === "overwrite") return "overwrite";
  throw new BraidError(
    "INVALID_OPTION",
    `mode=overwrite and gimel.jdbc.insertStrategy=${strategy} contradict each other.`,
    { dataset: address.label },
  );
}

export function cascades({ options, connector }: Location): boolean {
  return options.get("cascadeTruncate") && connector.capabilities.includes("cascade");
}

function clearingOf({ whenExists }: WriteOrder, location: Location): Target["clearing"] {
  const { options } = location;
  const truncate = options.get("truncate");
  if (whenExists === "replace" || truncate === false) return "recreate";
  return cascades(location) ? "cascade" : truncate ? "truncate" : "delete";
}

/** Refuses an overwrite that an option means to be of some rows only. With no partitions, a dynamic one is of all. */
export async function checkExtent(target: Target, step: Preparing): Promise<void> {
  const { options, connector, existing, address, order } = target;
  if (!existing || target.strategy !== "overwrite" || order.whenExists === "replace") return;
  const refuse = (option: string, what: string): never => {
    throw new BraidError(
      "UNSUPPORTED",
      `Braid does not support ${option}, and this overwrite would replace every ${what} of ${address.label}. Nothing was written.`,
      { dataset: address.label },
    );
  };
  if (options.isSet("replaceWhere")) refuse("replaceWhere", "row");
  if (options.get("partitionOverwriteMode") !== "dynamic") return;
  const isPartitioned =
    options.get("partitionFields").length > 0 ||
    (address.entry?.partitionedBy ?? []).length > 0 ||
    (connector instanceof SqlSystem && connector.driver.writing
      ? (await structureOf(connector, existing, step.lifetime.signal)).isPartitioned
      : existing.partitionedBy?.length !== 0);
  if (isPartitioned) refuse("partitionOverwriteMode=dynamic", "partition");
}

export function findTarget(order: WriteOrder, step: Preparing): Promise<Target> {
  return pointingAt(order.target, async () => {
    const location = await locate(order.target.parts, step);
    const {
      address: { label, system },
      options,
    } = location;
    requireTable(location);
    const [strategy, clearing] = [strategyOf(order, location), clearingOf(order, location)];
    const existing = await describe(location, step);
    const mode = order.whenExists ?? options.get("mode");
    if (existing && mode === "error")
      throw new BraidError("ALREADY_EXISTS", `${label} already exists.`, { system, dataset: label });
    if (!existing && strategy === "update") throw await unknownDataset(location, step);
    const isSkipped = existing !== undefined && mode === "ignore";
    if (isSkipped) step.notify(`${label} already exists, so it was left as it is.`);
    reportUnusedForWriting(location, order.partitionedBy !== undefined, step.notify);
    const isCreated = !existing || (strategy === "overwrite" && clearing === "recreate");
    return {
      ...location,
      order,
      existing,
      strategy,
      clearing,
      isCreated,
      isSkipped,
      isExclusive: mode === "error" || mode === "ignore",
    };
  });
}
