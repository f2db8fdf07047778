import type { SqlType } from "@braid/parser";
import type { Batch } from "../columns/batch.js";

export interface StreamedColumn {
  readonly type: SqlType;
  /** It comes as the table stores it, rather than in the form that Braid's SQL computes with. */
  readonly asStored: boolean;
}

export type Request =
  | { readonly kind: "open"; readonly path: string; readonly create: boolean }
  | { readonly kind: "run"; readonly sql: string }
  | {
      readonly kind: "stream";
      readonly sql: string;
      readonly columns: readonly StreamedColumn[];
      readonly batchRows: number;
    }
  | { readonly kind: "next" }
  | { readonly kind: "insert"; readonly sql: string; readonly types: readonly SqlType[]; readonly batch: Batch };
