import { setMaxListeners } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { quoteString } from "@braid/parser";
import { type Database, duckdb } from "./bindings.js";
import { DuckConnection } from "./connection.js";

const NEVER = new AbortController().signal;
setMaxListeners(0, NEVER);

/** Folders of databases that are still open, removed at exit in case nobody closes them. */
const spillFolders = new Set<string>();

function removeSpillFolder(folder: string): void {
  rmSync(folder, { recursive: true, force: true });
  spillFolders.delete(folder);
}

process.on("exit", () => {
  for (const folder of spillFolders) removeSpillFolder(folder);
});

export interface Resources {
  readonly memory_limit: string | undefined;
  readonly threads: number | undefined;
}

/** A session's in-memory DuckDB. It spills to a folder that only this user can read. */
export class LocalDatabase {
  private resources: Resources = { memory_limit: undefined, threads: undefined };
  private tables = 0;

  private constructor(
    private readonly database: Database,
    private readonly spillFolder: string,
  ) {}

  static async open(): Promise<LocalDatabase> {
    const spillFolder = mkdtempSync(join(tmpdir(), "braid-"));
    spillFolders.add(spillFolder);
    const config = duckdb.create_config();
    const settings = {
      temp_directory: spillFolder,
      ieee_floating_point_ops: "false",
      autoinstall_known_extensions: "false",
      // A file that has just been replaced must not be answered from memory.
      enable_external_file_cache: "false",
    };
    for (const [name, value] of Object.entries(settings)) duckdb.set_config(config, name, value);
    return new LocalDatabase(await duckdb.open(undefined, config), spillFolder);
  }

  newTableName(): string {
    return `braid_${++this.tables}`;
  }

  async connect(signal: AbortSignal = NEVER): Promise<DuckConnection> {
    return new DuckConnection(await duckdb.connect(this.database), signal);
  }

  /** A connection that is ready for a user's statement. */
  async connectFor(signal: AbortSignal, timeZone: string, resources: Resources): Promise<DuckConnection> {
    const changed = (Object.keys(resources) as (keyof Resources)[]).filter(
      (name) => resources[name] !== this.resources[name],
    );
    const limits = changed.map((name) =>
      resources[name] === undefined ? `RESET ${name};` : `SET ${name} = ${quoteString(String(resources[name]))};`,
    );
    const connection = await this.connect(signal);
    try {
      await connection.run(`SET errors_as_json = true; SET TimeZone = ${quoteString(timeZone)}; ${limits.join(" ")}`);
    } catch (error) {
      await connection.close();
      throw error;
    }
    this.resources = resources;
    return connection;
  }

  close(): void {
    duckdb.close_sync(this.database);
    removeSpillFolder(this.spillFolder);
  }
}
