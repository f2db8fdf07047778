export * from "./columns/batch.js";
export { BatchBuilder, VectorBuilder } from "./columns/builder.js";
export * from "./columns/calendar.js";
export { misfitError, SourceGaveUp } from "./columns/misfit.js";
export * from "./columns/text-checks.js";
export { cellReader, objectsOf, rowsOf, type Value } from "./columns/values.js";
export type * from "./common/connector.js";
export { FileLock } from "./files/file-lock.js";
export { jsonObject } from "./files/json-text.js";
export { parquetType } from "./files/table-notes.js";
export { openConnector } from "./registry.js";
export type { NativeResult, StreamRequest } from "./sql/driver/connection.js";
export type { Jdbc, KeyTable, Slice } from "./sql/driver/driver.js";
export { uniqueName } from "./sql/driver/statements.js";
export { NoRoom, Refused, SetupRefused, SplitRefused } from "./sql/sessions/refusals.js";
export { SqlSystem } from "./sql/sql-system.js";
export { withSharedStaging } from "./sql/writing/shared-staging.js";
export { checkUnreferenced, fingerprintOf, structureOf } from "./sql/writing/targets.js";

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
