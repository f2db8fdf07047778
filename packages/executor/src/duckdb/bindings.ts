import { createRequire } from "node:module";
import type * as Bindings from "@duckdb/node-bindings";

/** The package is a native CommonJS module, whose exports `import` cannot list. */
export const duckdb: typeof Bindings = createRequire(import.meta.url)("@duckdb/node-bindings");

export type {
  Appender,
  Connection,
  Database,
  DataChunk,
  LogicalType,
  PreparedStatement,
  Result,
  Vector,
} from "@duckdb/node-bindings";
