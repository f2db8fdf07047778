import type { Field } from "@braid/parser";

/** What a keyed write does to one file. */
export interface Edits {
  /** A relation of `braid_row`, `braid_leaves` (the row is taken out), and the new values `c0`, `c1`, …. */
  readonly sql: string;
  /** The columns that are set, and which of the new values each gets. */
  readonly columns: readonly (Field & { readonly value: string })[];
}

/** What goes into a file that takes the place of another. */
export interface Contents {
  readonly keepsRows: boolean;
  readonly edits?: Edits | undefined;
  /** Files of new rows, as `save` made them. */
  readonly parts: readonly string[];
}

/** Writes files of one format so that they are like those that a table has. What it cannot keep, it refuses. */
export interface FormatWriter {
  readonly extension: string;
  /** The select list of a new part, given the name and type that each column has among the new rows, if they have it. */
  select(given: (column: string) => Field | undefined): string[];
  /** Saves a query's rows at `path`, and returns how many. With `partitioning`, that is a folder. */
  save(query: string, path: string, partitioning?: Partitioning): Promise<number>;
  /** Makes parts fit to stand in the table's folder. */
  adopt(parts: readonly string[]): Promise<void>;
  /** A relation of a file's rows, as `braid_row` and the columns `keys` as `k0`, `k1`, …. */
  keysOf(path: string, keys: readonly Field[]): Promise<string>;
  /** Writes to `target` a file like `original`. */
  rewrite(original: string, target: string, contents: Contents): Promise<void>;
}

export interface Partitioning {
  readonly columns: readonly string[];
  /** What each file's name starts with. */
  readonly stem: string;
}
