export * from "./columns/batch.js";
export { BatchBuilder, VectorBuilder } from "./columns/builder.js";
export * from "./columns/calendar.js";
export { misfitError, SourceGaveUp } from "./columns/misfit.js";
export * from "./columns/text-checks.js";
export { cellReader, objectsOf, rowsOf, type Value } from "./columns/values.js";
export type * from "./connector.js";
export { FileLock } from "./file-lock.js";
export { jsonObject } from "./files/json-text.js";
export { parquetType } from "./files/table-notes.js";
export { openConnector } from "./registry.js";
export type { Jdbc, KeyTable, NativeResult, Slice, StreamRequest } from "./sql/driver.js";
export { NoRoom, Refused, SetupRefused, SplitRefused } from "./sql/refusals.js";
export { withSharedStaging } from "./sql/shared-staging.js";
export { SqlSystem } from "./sql/sql-system.js";
export { uniqueName } from "./sql/standard-sql.js";
export { checkUnreferenced, fingerprintOf, structureOf } from "./sql/targets.js";

export type Spark = typeof import("./spark/index.js");
export type { SparkConnection, SparkSystem } from "./spark/index.js";

/** gRPC is loaded on first use. */
export function loadSpark(): Promise<Spark> {
  return import("./spark/index.js");
}

/** `apache-arrow` is slow to load, and only results that leave as Arrow need it. */
export function loadArrow(): Promise<typeof import("./arrow/index.js")> {
  return import("./arrow/index.js");
}
