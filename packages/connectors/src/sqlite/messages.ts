import type { SqlType } from "@braid/parser";
import type { Batch } from "../columns/batch.js";
import type { RowIdRange } from "./pages.js";

export interface StreamedColumn {
  readonly type: SqlType;
  /** It comes as the table stores it, rather than in the form that Braid's SQL computes with. */
  readonly asStored: boolean;
}

/** A query that does no more than read some columns of a table, or of a range of it. */
export interface TableScan {
  readonly table: string;
  readonly columns: readonly { readonly name: string; readonly isPadded: boolean }[];
  readonly rowIds: RowIdRange;
}

export type Request =
  | { readonly kind: "open"; readonly path: string; readonly create: boolean }
  | { readonly kind: "run"; readonly sql: string }
  | {
      readonly kind: "stream";
      readonly sql: string;
      readonly columns: readonly StreamedColumn[];
      readonly batchRows: number;
      readonly scan: TableScan | undefined;
    }
  | { readonly kind: "next" }
  | { readonly kind: "insert"; readonly sql: string; readonly types: readonly SqlType[]; readonly batch: Batch };
