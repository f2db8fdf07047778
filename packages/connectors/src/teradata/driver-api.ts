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
  /** Answers escape functions from the driver's own state. */
  nativeSQL(sql: string): string | null;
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

/** For tidying up, whose failure would only hide an earlier one. The server frees what a session leaves. */
export function quietly(action: () => unknown): void {
  try {
    action();
  } catch {}
}

/** An open cursor holds its spool, and after a FastExport one of the server's few slots for those. */
export async function withCursor<T>(session: Session, work: (cursor: Cursor) => Promise<T>): Promise<T> {
  const cursor = session.cursor();
  try {
    return await work(cursor);
  } finally {
    quietly(() => cursor.close());
  }
}
