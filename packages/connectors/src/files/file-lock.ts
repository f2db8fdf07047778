import { existsSync } from "node:fs";
import { dirname } from "node:path";
import type { Database } from "better-sqlite3";

/** A lock that the operating system frees when its process dies. Node has no call for one, but SQLite does. */
export class FileLock {
  private constructor(private readonly database: Database) {}

  /** Undefined if another holds the lock, or if the file's folder is gone. */
  static async tryAcquire(path: string): Promise<FileLock | undefined> {
    const { default: Sqlite } = await import("better-sqlite3");
    let database: Database | undefined;
    try {
      database = new Sqlite(path, { timeout: 0 });
      database.exec("PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE");
      return new FileLock(database);
    } catch (error) {
      database?.close();
      const { code = "" } = error as { code?: string };
      if (/BUSY|DBMOVED|IOERR_FSTAT/.test(code) || !existsSync(dirname(path))) return undefined;
      throw error;
    }
  }

  release(): void {
    this.database.close();
  }
}
