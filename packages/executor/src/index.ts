export { decodeText } from "@braid/catalog";
export { loadArrow, rowsOf } from "@braid/connectors";
export { uniqueNames } from "@braid/planner";
export { checkSystem, type Finding } from "./check/check-system.js";
export { counted } from "./explain.js";
export { type Outcome, Session } from "./session.js";
export { formatTable, printable } from "./text-table.js";
export { writeParquetFile } from "./writing/parquet-file.js";
