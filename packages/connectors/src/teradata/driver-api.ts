import { createRequire } from "node:module";
import { join } from "node:path";
import type { Cell } from "./cells.js";

/** The part of `teradatasql` that Braid uses. The package is optional, so its own typings may not be there. */

export type Row = (Cell | null)[];

export interface Cursor {
  /** For each column: name, type code, nothing, size, precision, scale and nullability. */
  readonly description: readonly (readonly unknown[])[] | null;
  readonly columntypename: readonly string[] | null;
  readonly rowcount: bigint;
  execute(sql: string, parameters?: readonly unknown[]): void;
  executeAsync(sql: string, parameters?: readonly unknown[]): Promise<void>;
  fetchmany(count: number): Row[];
  close(): void;
}

export interface Session {
  autocommit: boolean;
  cursor(): Cursor;
  commit(): void;
  rollback(): void;
  cancel(): void;
  close(): void;
}

interface Library {
  connectAsync(parameters: Readonly<Record<string, string>>): Promise<Session>;
}

/** Looks beside Braid, and then in the project that it is run from. */
export function loadDriver(): Library {
  for (const from of [import.meta.url, join(process.cwd(), "index.js")]) {
    try {
      return createRequire(from)("teradatasql") as Library;
    } catch (error) {
      if (!String((error as Error).message).startsWith("Cannot find module 'teradatasql'")) throw error;
    }
  }
  throw new Error(
    "Teradata's driver is not installed. Run: npm install teradatasql (about 400 MB, under Teradata's own licence)",
  );
}
