import { BraidError } from "@braid/parser";
import type { SourceTable, WriteRequest } from "../../common/connector.js";
import type { Connection } from "../driver/connection.js";
import type { Structure } from "../driver/structure.js";
import { refusal } from "./destination.js";
import { childName } from "./foreign-keys.js";

export function isRecreated({ strategy, clearing }: WriteRequest): boolean {
  return strategy === "overwrite" && clearing === "recreate";
}

function checkRecreation(request: WriteRequest, { isView, partOf, references, reactions }: Structure): void {
  const key = references.find(({ isInternal }) => !isInternal);
  const obstacle = isView
    ? "it is a view"
    : partOf
      ? `it is part of ${partOf}`
      : key && `a foreign key of ${childName(key)} points at it`;
  if (obstacle)
    throw refusal(request, `${obstacle}, so it cannot be made anew`, "Replace its rows with INSERT OVERWRITE instead.");
  if (reactions.length > 0) request.notify(`${request.label} is made anew, without its ${reactions.join(", ")}.`);
}

export function checkAtomic({ label, allowNonAtomic, notify }: WriteRequest, cause: string): void {
  const warning = `A write to ${label} cannot be all or nothing: ${cause}.`;
  if (!allowNonAtomic)
    throw new BraidError("NOT_ATOMIC", `${warning} Nothing was written. Set allowNonAtomic=true to write anyway.`, {
      dataset: label,
    });
  notify(warning);
}

/** Refuses what a table's structure rules out, before any row is read. */
export function checkTarget(request: WriteRequest, table: SourceTable, structure: Structure): void {
  if (isRecreated(request)) checkRecreation(request, structure);
  else checkChange(request, table, structure);
}

function checkChange(request: WriteRequest, table: SourceTable, structure: Structure): void {
  const notAtomic = table.notAtomic ?? structure.notAtomic;
  if (notAtomic) checkAtomic(request, notAtomic);
  const written = request.strategy === "update" ? request.setColumns : request.columns.map(({ name }) => name);
  const generated = (request.rows ?? request.select) && written.find((name) => structure.generated.includes(name));
  if (generated) throw refusal(request, `column ${generated} is generated`, "Leave it out of the query.");
  if (request.strategy !== "overwrite") return;
  if (structure.cannotClear) throw refusal(request, `its old rows cannot be removed, since ${structure.cannotClear}`);
  if (structure.isView && request.clearing === "cascade" && structure.references.length > 0)
    throw refusal(request, "cascadeTruncate does not reach through a view", "Overwrite the table itself.");
}

/** Tells of what a write that has committed leaves for its user to know. */
export async function reportAftermath(
  connection: Connection,
  request: WriteRequest,
  structure: Structure,
): Promise<void> {
  const { label, notify } = request;
  if (isRecreated(request)) return;
  if (structure.hidesRows && request.strategy === "overwrite")
    notify(`${label} has row security, so only the rows that this user can see were replaced.`);
  if (!(request.rows ?? request.select)) return;
  if (structure.redirectsRows)
    notify(`The rows for ${label} were handed to its ${structure.reactions.join(", ")}, which decides what is stored.`);
  const written = request.strategy === "update" ? request.setColumns : request.columns.map(({ name }) => name);
  for (const { column, name, behindSql } of structure.counters.filter((each) => written.includes(each.column))) {
    const found = behindSql ? await connection.query(behindSql).catch(() => undefined) : undefined;
    if (found?.length === 0) continue;
    notify(
      `The sequence ${name} ${found ? "is" : "may be"} behind the values written to column ${column} of ${label}, so a later default can repeat one. Braid does not move it.`,
    );
  }
}
