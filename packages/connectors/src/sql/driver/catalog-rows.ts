import { findByName } from "@braid/parser";
import type { TableName } from "../../common/connector.js";

/** Of catalog rows that match a name but for case, those of the one table that the name means. */
export function rowsOfTable<Row extends TableName>(rows: readonly Row[], wanted: TableName): Row[] {
  const pick = (from: readonly Row[], part: keyof TableName): Row[] => {
    const name = findByName(wanted[part], [...new Set(from.map((row) => row[part]))], String);
    return from.filter((row) => row[part] === name);
  };
  return pick(pick(rows, "database"), "table");
}

export function numberOrUndefined(text: string | null | undefined): number | undefined {
  return text === null || text === undefined ? undefined : Number(text);
}
