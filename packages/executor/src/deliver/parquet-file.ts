import { parquetType } from "@braid/connectors";
import { at, quoteIdentifier, quoteString } from "@braid/parser";
import { uniqueNames } from "@braid/planner";
import type { QueryRows } from "../scope/rows.js";
import type { Workspace } from "../scope/workspace.js";
import { fitSql } from "./fit.js";

/** Writes a result as one Parquet file. A stream is gathered in DuckDB first, which spills what does not fit in memory. */
export async function writeParquetFile(rows: QueryRows, path: string, local: Workspace): Promise<void> {
  const names = uniqueNames(rows.fields.map(({ name }) => name));
  const columns = rows.fields.map(({ type }, index) => {
    const name = at(names, index);
    return `${fitSql(`c${index}`, type, { name, type: parquetType(type) }, "the Parquet file")} AS ${quoteIdentifier(name)}`;
  });
  for await (const whole of rows.parts(Number.POSITIVE_INFINITY)) {
    await local.duck.run(`COPY (SELECT ${columns.join(", ")} FROM ${whole}) TO ${quoteString(path)} (FORMAT parquet)`);
  }
}
