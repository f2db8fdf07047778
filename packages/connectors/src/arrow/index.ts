export * as library from "apache-arrow";
export { fieldsFromArrow, fromRecordBatch } from "./from-arrow.js";
export { arrowSchema, toRecordBatch, toTable } from "./to-arrow.js";
