import type { SqlType } from "@braid/parser";
import type { Batch } from "../columns/batch.js";

export interface Insert {
  readonly sql: string;
  readonly types: readonly SqlType[];
  readonly batchSize: number;
  readonly isFastLoad: boolean;
}

export type Request =
  | { readonly kind: "open"; readonly parameters: Readonly<Record<string, string>> }
  /** The driver polls a request that can be cancelled every 100 ms, so quick ones block instead. */
  | { readonly kind: "run"; readonly sql: string; readonly isQuick: boolean; readonly parameters?: readonly string[] }
  /** Answers with a row for each column: name, type name, size, precision and scale. */
  | { readonly kind: "describe"; readonly sql: string }
  | {
      readonly kind: "stream";
      readonly sql: string;
      readonly columns: readonly { readonly type: SqlType; readonly code: string }[];
      readonly batchRows: number;
    }
  | { readonly kind: "next" }
  /** A transaction of its own, which lasts until `loaded`. */
  | { readonly kind: "load"; readonly insert: Insert }
  | { readonly kind: "rows"; readonly batch: Batch }
  | { readonly kind: "loaded" }
  | { readonly kind: "begin" }
  | { readonly kind: "end"; readonly commit: boolean }
  /** Acts at once, cancelling whatever is running, and has no reply. */
  | { readonly kind: "close" };
