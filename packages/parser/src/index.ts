export type * as Ast from "./ast.js";
export type { CatalogStatement, ColumnDefinition, TableDefinition } from "./catalog-statements.js";
export type { Name } from "./cursor.js";
export { parseQuery } from "./duckdb/parse-query.js";
export { at, BraidError, type ErrorCode, type ErrorContext, messageOf } from "./errors.js";
export { checkFragment } from "./fragments.js";
export {
  MAX_COPIED_TERMS,
  MAX_DATASET_REFERENCES,
  MAX_VIEW_DEPTH,
  MAX_VIEW_REFERENCES,
  TOO_DEEP,
  TOO_MANY_COPIES,
  TOO_MANY_DATASETS,
} from "./limits.js";
export * from "./names.js";
export { type Parameters, type ParameterValue, stringSql, TypedParameter } from "./parameters.js";
export { errorAt, type Position } from "./position.js";
export {
  DATASET_NAME_FORM,
  DATASET_NAME_PARTS,
  DATASET_PREFIXES,
  datasetLabel,
  type QueryText,
  type RenderedQuery,
} from "./query-text.js";
export { endsStatement, parseScript } from "./script.js";
export { withSharedCtes } from "./shared-ctes.js";
export type {
  CreateTableAsStatement,
  CreateViewStatement,
  Explainable,
  InsertStatement,
  QueryStatement,
  Statement,
} from "./statements.js";
export { decodeText, wideEncodingOf } from "./text-files.js";
export { isName, isSymbol, type Token, tokenize } from "./tokenizer.js";
export * from "./types.js";
