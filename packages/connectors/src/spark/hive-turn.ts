import { messageOf } from "@braid/parser";
import type { TableName } from "../common/connector.js";
import { DRAFT_PREFIX, uniqueName } from "../sql/driver/statements.js";
import { type HiveTable, inspect } from "./catalog.js";
import type { SparkConnection } from "./connection.js";
import { SparkError, unlessMissing } from "./errors.js";
import { pathExists } from "./formats.js";
import type { CopiedProperties } from "./hive-drafts.js";
import { HiveLock, TurnLost } from "./hive-lock.js";
import { beside, draftAgeSeconds, prefixOf, tablesLike } from "./hive-names.js";
import { quote, textLiteral } from "./types.js";

/** Nothing in a metastore tells whether a draft's writer is alive, so its age must. */
const DRAFT_LIFETIME_SECONDS = 7 * 86_400;
const PARKING = "_lent";
const OLD_OR_NEW = "The table holds either all of its old rows or all of the new.";

export interface Watcher {
  readonly label: string;
  readonly notify: (notice: string) => void;
  /** Statements that drop what the turn has made, to be run whatever becomes of it. */
  readonly tidying: Set<string>;
  /** Called just before the target is changed, with what can be said of it if the outcome is never learnt. */
  readonly onCommit: (doubt: string) => void;
}

function moving(table: string, location: string): string {
  return `ALTER TABLE ${table} SET LOCATION ${textLiteral(location)}`;
}

/** One writer's turn at a table, and the ways in which it can change the table. Each is one request to the cluster. */
export class HiveTurn {
  private readonly lock: HiveLock;
  private readonly sql: string;
  private databaseFolder: string | undefined;

  constructor(
    private readonly connection: SparkConnection,
    readonly name: TableName,
    readonly watcher: Watcher,
  ) {
    this.lock = new HiveLock(connection, name);
    this.sql = beside(name, name.table);
  }

  /** Waits for the turn, and returns the table as it then is. */
  async begin(): Promise<HiveTable | undefined> {
    const { label, notify, tidying } = this.watcher;
    tidying.add(this.lock.releasing);
    await this.lock.acquire((rival) => notify(`Waiting for another writer of ${label}, who holds ${rival}.`));
    await this.mend();
    return this.inspect(this.name.table);
  }

  end(): Promise<void> {
    return this.lock.stopRenewing();
  }

  append(draft: HiveTable): Promise<void> {
    return this.commit([`INSERT INTO ${this.sql} SELECT * FROM ${draft.sql}`], []);
  }

  /**
   * Points the table at the draft's folder, refills its own, and points it back. It cannot stay: other programs know the
   * folder, and Spark loses the files of a table that is renamed while it is elsewhere.
   */
  async switchTo(draft: HiveTable, table: HiveTable, { clause }: CopiedProperties): Promise<void> {
    if (draft.location.startsWith(`${table.location}/`))
      throw new Error("its folder holds the database's other tables");
    const home = beside(this.name, draft.name.table.replace(DRAFT_PREFIX, prefixOf("home", this.name)));
    const parking = beside(this.name, draft.name.table + PARKING);
    const change = [
      `CREATE TABLE ${home} LIKE ${this.sql} LOCATION ${textLiteral(table.location)} ${clause}`,
      // The draft moves to this table's empty folder, so that dropping it deletes no rows.
      `CREATE TABLE ${parking} (n INT) USING parquet`,
      moving(draft.sql, draft.location + PARKING),
      moving(this.sql, draft.location),
    ];
    const back = [...this.goingHome(home, table.location), moving(draft.sql, draft.location)];
    await this.commit(change, [...back, ...[draft.sql, parking, home].map((each) => `DROP TABLE ${each}`)]);
  }

  /** Gives the draft the table's name. */
  async publish(draft: HiveTable, table: HiveTable | undefined): Promise<void> {
    const folder = await this.folderOf(this.name.table);
    const isVacated = table && (await this.isInItsOwnFolder(table));
    // Neither the new table nor, after that, the old one could be renamed.
    if (draft.isManaged && !isVacated && (await pathExists(this.connection, folder)))
      throw new Error(`a new table of that name needs the folder ${folder}, which is taken. Nothing was written.`);
    const replaced = beside(this.name, uniqueName(prefixOf("replaced", this.name)));
    const aside = table ? await this.renaming(table, replaced) : [];
    await this.commit(
      [...aside, `ALTER TABLE ${draft.sql} RENAME TO ${this.sql}`],
      table ? [`DROP TABLE ${replaced}`] : [],
    );
  }

  /** Spark deletes the old files first, so until this ends the draft is the only whole copy, and has a name that keeps it. */
  overwriteInPlace(draft: HiveTable, mustEmpty: boolean): Promise<void> {
    const kept = beside(this.name, uniqueName(prefixOf("kept", this.name)));
    const change = [
      `ALTER TABLE ${draft.sql} RENAME TO ${kept}`,
      ...(mustEmpty ? [`TRUNCATE TABLE ${this.sql}`] : []),
      `INSERT OVERWRITE ${this.sql} SELECT * FROM ${kept}`,
    ];
    return this.commit(
      change,
      [`DROP TABLE ${kept}`],
      `The table may have lost its old rows. Its new ones are in ${kept}.`,
    );
  }

  /** Whether a table's folder is the one that goes with its name, and so moves when it is renamed. */
  async isInItsOwnFolder({ isManaged, location, name }: HiveTable): Promise<boolean> {
    return isManaged && location === (await this.folderOf(name.table));
  }

  private async commit(change: readonly string[], after: readonly string[], risk?: string): Promise<void> {
    const { connection, lock } = this;
    const { label, notify, tidying, onCommit } = this.watcher;
    onCommit(risk ?? OLD_OR_NEW);
    const mark = uniqueName("braid_committed_");
    const drops = [...tidying].filter((statement) => statement !== lock.releasing);
    const tidyLater = (statements: readonly string[]): void => {
      for (const statement of [lock.releasing, ...statements]) tidying.add(statement);
    };
    // The cluster may need the drafts and the turn for longer than Braid is there.
    tidying.clear();
    try {
      await lock.run([...change, `CREATE TEMPORARY VIEW ${mark} AS SELECT 1`, ...after, ...drops], true);
    } catch (error) {
      if (error instanceof TurnLost) {
        tidyLater(drops);
        throw error;
      }
      const cause = messageOf(error).replace(/\.?$/, ".");
      const unknown = new Error(`the commit's outcome is not known: ${cause} ${risk ?? OLD_OR_NEW}`);
      if (!(error instanceof SparkError && error.isAnswer) || /^\[OPERATION_CANCELED/.test(cause)) throw unknown;
      const isCommitted = await unlessMissing(connection.query(`DESCRIBE ${mark}`)).catch(() =>
        Promise.reject(unknown),
      );
      const isMended = await this.mend().then(
        () => true,
        () => false,
      );
      // A draft that has lent its folder is left for the writer who mends the table.
      tidyLater(isMended ? drops : []);
      if (!isCommitted) throw risk ? new Error(`${cause} ${risk}`) : error;
      if (!isMended) notify(`${label} has its new rows, but stays in a staging folder until the next write: ${cause}`);
    }
  }

  private goingHome(home: string, location: string): string[] {
    return [`INSERT OVERWRITE ${home} SELECT * FROM ${this.sql}`, moving(this.sql, location)];
  }

  private async renaming(table: HiveTable, to: string): Promise<string[]> {
    const losesItsFiles = table.isManaged && !(await this.isInItsOwnFolder(table));
    return [`ALTER TABLE ${table.sql} RENAME TO ${to}`, ...(losesItsFiles ? [moving(to, table.location)] : [])];
  }

  /** Finishes or undoes a commit that the cluster broke off, and clears old drafts. */
  private async mend(): Promise<void> {
    const { connection, name } = this;
    const tables = await tablesLike(connection, name, "braid_*");
    const own = (prefix: string): string[] => tables.filter((table) => table.startsWith(prefix));
    for (const replaced of own(prefixOf("replaced", name))) await this.putBack(replaced);
    for (const home of own(prefixOf("home", name)))
      await this.bringHome(home, home.replace(prefixOf("home", name), DRAFT_PREFIX));
    for (const draft of tables.filter((table) => draftAgeSeconds(table) > DRAFT_LIFETIME_SECONDS)) {
      const isLent = own("braid_home_").some((home) => home.endsWith(draft.slice(DRAFT_PREFIX.length)));
      if (!isLent) await connection.execute(`DROP TABLE ${beside(name, draft)}`).catch(() => undefined);
    }
  }

  private async putBack(replaced: string): Promise<void> {
    const { label, notify } = this.watcher;
    const old = await this.inspect(replaced);
    if (!old) return;
    if (await this.inspect(this.name.table))
      return notify(`${old.sql} is an earlier ${label}. Drop it if it is not needed.`);
    await this.lock.run(await this.renaming(old, this.sql));
    notify(`A write to ${label} was broken off, so the table has been put back as it was.`);
  }

  private async bringHome(homeName: string, draftName: string): Promise<void> {
    const [table, home, draft] = [
      await this.inspect(this.name.table),
      await this.inspect(homeName),
      await this.inspect(draftName),
    ];
    const lent = await this.folderOf(draftName);
    if (!table || !home || ![lent, home.location].includes(table.location)) return;
    await this.lock.run([
      ...(table.location === lent ? this.goingHome(home.sql, home.location) : []),
      ...(draft ? [moving(draft.sql, lent), `DROP TABLE ${draft.sql}`] : []),
      `DROP TABLE IF EXISTS ${beside(this.name, draftName + PARKING)}`,
      `DROP TABLE ${home.sql}`,
    ]);
  }

  private inspect(table: string): Promise<HiveTable | undefined> {
    return inspect(this.connection, { ...this.name, table }, this.watcher.label);
  }

  private async folderOf(table: string): Promise<string> {
    const described = (): ReturnType<SparkConnection["query"]> =>
      this.connection.query(`DESCRIBE DATABASE ${quote(this.name.database)}`);
    this.databaseFolder ??= (await described()).find(([key]) => key === "Location")?.[1] ?? "";
    return `${this.databaseFolder.replace(/\/$/, "")}/${table}`;
  }
}
