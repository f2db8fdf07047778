import { existsSync, mkdirSync } from "node:fs";
import { open } from "node:fs/promises";
import { homedir } from "node:os";
import { join } from "node:path";
import { BraidError, messageOf } from "@braid/parser";
import type { Database } from "better-sqlite3";

/** One entry for each format version. A released entry never changes; a new format adds one that migrates. */
const MIGRATIONS = [
  `CREATE TABLE datasets (key TEXT PRIMARY KEY, name TEXT NOT NULL, properties TEXT NOT NULL) STRICT;
   CREATE TABLE marks (name TEXT PRIMARY KEY, value TEXT, type TEXT, dataset TEXT, expression TEXT, updated_at TEXT NOT NULL, pending TEXT) STRICT;`,
];

export interface Registration {
  readonly name: string;
  readonly properties: Readonly<Record<string, string>>;
}

/** A write that was about to commit. Its target holds the token if it did. */
export interface PendingMove {
  readonly value: string;
  readonly token: string;
  readonly target: readonly string[];
  /** Where that name pointed. The options that said so may not be given to the next run. */
  readonly place: { readonly system: string; readonly database?: string | undefined; readonly table: string };
}

export interface Mark {
  readonly name: string;
  readonly value: string | null;
  /** Unknown for a mark that has only been set by hand. */
  readonly type: string | null;
  readonly dataset: string | null;
  readonly expression: string | null;
  readonly pending: PendingMove | null;
}

function defaultHome(): string {
  const { XDG_DATA_HOME, LOCALAPPDATA } = process.env;
  if (process.platform === "win32") return join(LOCALAPPDATA ?? homedir(), "braid");
  return join(
    XDG_DATA_HOME || join(homedir(), process.platform === "darwin" ? "Library/Application Support" : ".local/share"),
    "braid",
  );
}

/** Registered datasets and high-water marks, in one SQLite file. Reading never creates it. */
export class State {
  readonly home = process.env.BRAID_HOME || defaultHome();
  private readonly path = join(this.home, "state.db");
  private opening: Promise<Database> | undefined;

  async registrations(): Promise<Registration[]> {
    const rows = await this.read<{ name: string; properties: string }>(
      "SELECT name, properties FROM datasets ORDER BY key",
    );
    return rows.map(({ name, properties }) => ({
      name,
      properties: JSON.parse(properties) as Registration["properties"],
    }));
  }

  /** False if the name is taken. */
  async register({ name, properties }: Registration): Promise<boolean> {
    return (
      (await this.write("INSERT OR IGNORE INTO datasets VALUES (?, ?, ?)", [
        [name.toLowerCase(), name, JSON.stringify(properties)],
      ])) > 0
    );
  }

  async unregister(name: string): Promise<void> {
    await this.write("DELETE FROM datasets WHERE key = ?", [[name.toLowerCase()]]);
  }

  async marks(): Promise<(Mark & { readonly updatedAt: string })[]> {
    type Row = Omit<Mark, "pending"> & { pending: string | null; updatedAt: string };
    const rows = await this.read<Row>(
      "SELECT name, value, type, dataset, expression, pending, updated_at AS updatedAt FROM marks ORDER BY name",
    );
    return rows.map((row) => ({ ...row, pending: JSON.parse(row.pending ?? "null") as PendingMove | null }));
  }

  /** Saves all of the marks or none. */
  async saveMarks(marks: readonly Mark[]): Promise<void> {
    const now = new Date().toISOString();
    const rows = marks.map((mark) => [
      mark.name,
      mark.value,
      mark.type,
      mark.dataset,
      mark.expression,
      now,
      mark.pending && JSON.stringify(mark.pending),
    ]);
    await this.write("INSERT OR REPLACE INTO marks VALUES (?, ?, ?, ?, ?, ?, ?)", rows);
  }

  async forgetMark(name: string): Promise<boolean> {
    return (await this.write("DELETE FROM marks WHERE name = ?", [[name]])) > 0;
  }

  async close(): Promise<void> {
    (await this.opening?.catch(() => undefined))?.close();
  }

  private async read<Row>(sql: string): Promise<Row[]> {
    return this.opening || existsSync(this.path) ? this.using((database) => database.prepare(sql).all() as Row[]) : [];
  }

  private write(sql: string, rows: readonly (readonly (string | null)[])[]): Promise<number> {
    return this.using((database) =>
      database
        .transaction(() => rows.reduce((sum, row) => sum + database.prepare(sql).run(row).changes, 0))
        .immediate(),
    );
  }

  private async using<T>(work: (database: Database) => T): Promise<T> {
    try {
      this.opening ??= this.open();
      return work(await this.opening);
    } catch (error) {
      throw new BraidError("STATE_FAILED", `Cannot use Braid's state in ${this.path}: ${messageOf(error)}`);
    }
  }

  private async open(): Promise<Database> {
    // A registered dataset's URL can hold a password.
    mkdirSync(this.home, { recursive: true, mode: 0o700 });
    if (!existsSync(this.path)) await (await open(this.path, "a", 0o600)).close();
    const database = new (await import("better-sqlite3")).default(this.path, { timeout: 30_000 });
    const version = (): number => Number(database.pragma("user_version", { simple: true }));
    if (version() > MIGRATIONS.length) throw new Error("it was written by a newer version of Braid");
    const migrate = database.transaction(() => {
      for (const migration of MIGRATIONS.slice(version())) database.exec(migration);
      database.pragma(`user_version = ${MIGRATIONS.length}`);
    });
    if (version() < MIGRATIONS.length) migrate.immediate();
    return database;
  }
}
