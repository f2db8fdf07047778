import { at, BraidError, didYouMean, findByName, messageOf } from "@braid/parser";
import type { LoadedColumn, SourceTable, TableName, WriteRequest } from "../connector.js";
import { createTable } from "./create-table.js";
import { clearLeftovers, dropDrafts } from "./drafts.js";
import type { Connection } from "./driver.js";
import { insertInto, Merge, type Staged } from "./merge.js";
import { receiptsTable, storeReceipts } from "./receipts.js";
import { retrying } from "./retry.js";
import { qualifiedName, type SqlSystem } from "./sql-system.js";
import { uniqueName } from "./standard-sql.js";
import type { Drafts, Writing } from "./writing.js";

/**
 * One write. Everything that changes the target is in one transaction. Where CREATE TABLE cannot be rolled back,
 * a new table is filled as a draft under another name, and renamed at the end.
 */
class TableWrite {
  private readonly writing: Writing;
  /** Whether the table starts out new, and so empty. */
  private readonly isFresh: boolean;

  constructor(
    private readonly system: SqlSystem,
    private readonly connection: Connection,
    private readonly request: WriteRequest,
    /** Tables that this write has made and must drop, whatever becomes of it. */
    private readonly scratch: Set<string>,
    private readonly onCommit: () => void,
  ) {
    this.writing = system.writing;
    this.isFresh = !request.existing || (request.strategy === "overwrite" && request.clearing === "recreate");
  }

  async run(): Promise<number> {
    const { system, connection, request } = this;
    const name = request.existing?.name ?? (await findDatabase(system, connection, request));
    const receipts =
      request.receipts.length > 0 ? await receiptsTable(system, connection, name.database, request.signal) : undefined;
    const { drafts } = this.writing;
    const count = drafts ? await this.withDrafts(drafts, name, receipts) : await this.inOneTransaction(name, receipts);
    for (const table of this.scratch) await connection.execute(`DROP TABLE ${table}`).catch(() => undefined);
    return count;
  }

  private inOneTransaction(name: TableName, receipts: string | undefined): Promise<number> {
    const { existing } = this.request;
    return this.transaction(receipts, async () => {
      if (existing && this.isFresh) await this.connection.execute(`DROP TABLE ${existing.sql}`);
      const table = existing && !this.isFresh ? existing : await this.create(name);
      return this.change(table, await this.stage(table));
    });
  }

  private async withDrafts(drafts: Drafts, name: TableName, receipts: string | undefined): Promise<number> {
    const { connection, request } = this;
    const { existing, label } = request;
    await clearLeftovers(this.system, connection, drafts, name.database);
    if (existing && this.isFresh && (receipts || !drafts.publish("", "", "old"))) {
      throw new BraidError(
        "NOT_ATOMIC",
        `${this.system.system} cannot recreate ${label} in one step with this write. Overwrite its rows instead, or drop it first.`,
        { dataset: label },
      );
    }
    let table = existing && !this.isFresh ? existing : await this.create(await this.draft(drafts, name.database));
    const publish = async (): Promise<void> => {
      const displaced = existing && qualifiedName(await this.draft(drafts, name.database), connection.dialect);
      await connection.execute(drafts.publish(table.sql, qualifiedName(name, connection.dialect), displaced) ?? "");
      this.scratch.delete(table.sql);
    };
    // A receipt must not commit before its rows have their name, so such a table appears first, empty.
    if (this.isFresh && receipts) {
      await publish();
      table = { ...table, sql: qualifiedName(name, connection.dialect) };
    }
    const staged = await this.stage(table);
    const isTransient = (error: unknown): boolean =>
      staged !== undefined && (this.system.driver.isTransient?.(error) ?? false);
    const count = await retrying(isTransient, () => this.transaction(receipts, () => this.change(table, staged)));
    if (this.isFresh && !receipts) await publish();
    return count;
  }

  private async transaction(receipts: string | undefined, work: () => Promise<number>): Promise<number> {
    const { connection, request } = this;
    await connection.begin(request.isolation);
    const count = await work();
    if (receipts) await storeReceipts(connection, receipts, request.receipts);
    this.onCommit();
    try {
      await connection.end("COMMIT");
    } catch (error) {
      throw connection.isAlive
        ? error
        : new Error(
            `the connection was lost during COMMIT, so it holds either all of the rows or none (${messageOf(error)})`,
          );
    }
    return count;
  }

  private async change(table: SourceTable, staged: Staged | undefined): Promise<number> {
    const { connection, request, writing, isFresh } = this;
    if (request.strategy === "overwrite" && !isFresh)
      await connection.execute(writing.clear(table.sql, request.clearing));
    return staged ? new Merge(connection, table, staged, request).apply(writing, isFresh) : this.fill(table.sql, table);
  }

  /** Rows wait in a staging table when they must be checked as a whole, or may come from the table that is to be emptied. */
  private async stage(table: SourceTable): Promise<Staged | undefined> {
    const { connection, request, writing } = this;
    const { drafts, alwaysStages } = writing;
    const needed =
      alwaysStages ||
      request.keys.length > 0 ||
      table.notAtomic ||
      (request.select && request.strategy === "overwrite" && !this.isFresh);
    if (!needed || !(request.rows ?? request.select)) return undefined;
    const database = request.stagingDatabase ?? table.name.database;
    if (drafts && alwaysStages && database !== table.name.database)
      await clearLeftovers(this.system, connection, drafts, database);
    // MySQL needs a database even for a session's own table.
    const name = !drafts
      ? undefined
      : alwaysStages
        ? await this.draft(drafts, database)
        : { database: table.name.database, table: uniqueName("braid_rows_") };
    const staging = name ? qualifiedName(name, connection.dialect) : uniqueName("braid_rows_");
    await connection.execute(writing.createStaging(staging, table.sql, this.quotedColumns().join(", ")));
    this.scratch.add(staging);
    const staged = { table: staging, count: await this.fill(staging, table) };
    await new Merge(connection, table, staged, request).checkKeys();
    return staged;
  }

  private async fill(into: string, like: SourceTable): Promise<number> {
    const { connection, request, writing, system } = this;
    const columns = request.columns.map(({ name, type }): LoadedColumn => {
      const stored = at(
        like.columns.filter((column) => column.name === name),
        0,
      );
      return { ...writing.target(stored, type), stored };
    });
    if (request.rows) return connection.load(into, columns, request.rows(columns), request);
    if (!request.select) return 0;
    const select = request.select(columns);
    if (select === undefined) throw system.gaveUp(new Error("it cannot check that the values fit"));
    return connection
      .execute(`${insertInto(writing, into, this.quotedColumns())} ${select}`)
      .catch((error: unknown) => {
        throw system.driver.isComputationError(error) ? system.gaveUp(error) : error;
      });
  }

  private quotedColumns(): string[] {
    return this.request.columns.map(({ name }) => this.connection.dialect.quote(name));
  }

  private async create(name: TableName): Promise<SourceTable> {
    const { system, connection, request } = this;
    await createTable(connection, this.writing, name, request.columns, request.creation);
    const created = await system.describeOn(connection, name, { ...request, textColumns: new Set() });
    if (!created || request.columns.some((column, index) => created.columns[index]?.name !== column.name))
      throw new Error("a table or column name is longer than the system allows");
    return created;
  }

  private async draft(drafts: Drafts, database: string): Promise<TableName> {
    const name = { database, table: await drafts.claim(this.connection) };
    this.scratch.add(qualifiedName(name, this.connection.dialect));
    return name;
  }
}

/** The name of a table that a write is to make, with its database as the system spells it. */
export async function findDatabase(
  system: SqlSystem,
  connection: Connection,
  request: WriteRequest,
): Promise<TableName> {
  const name = await system.inDatabase(connection, request.name);
  const databases = (await connection.query(system.driver.databasesSql)).map(([each]) => each ?? "");
  const database = findByName(name.database, databases, String);
  if (database !== undefined) return { ...name, database };
  const message = `${system.system} has no database ${name.database}.${didYouMean(name.database, databases)}`;
  throw new BraidError("UNKNOWN_DATASET", message, { system: system.system, dataset: request.label });
}

function checkAtomic({ existing, label, allowNonAtomic, notify, strategy, clearing }: WriteRequest): void {
  if (!existing?.notAtomic || (strategy === "overwrite" && clearing === "recreate")) return;
  const warning = `A write to ${label} cannot be all or nothing: ${existing.notAtomic}.`;
  if (!allowNonAtomic)
    throw new BraidError("NOT_ATOMIC", `${warning} Nothing was written. Set allowNonAtomic=true to write anyway.`, {
      dataset: label,
    });
  notify(warning);
}

/** Gives `work` a signal that follows `outer` until it calls `onCommit`. From then on, cancelling could only hide how it ended. */
export async function untilCommit<T>(
  outer: AbortSignal,
  work: (signal: AbortSignal, onCommit: () => void) => Promise<T>,
): Promise<T> {
  const controller = new AbortController();
  const forward = (): void => controller.abort(outer.reason);
  const onCommit = (): void => outer.removeEventListener("abort", forward);
  outer.throwIfAborted();
  outer.addEventListener("abort", forward);
  try {
    return await work(controller.signal, () => {
      controller.signal.throwIfAborted();
      onCommit();
    });
  } finally {
    onCommit();
  }
}

export async function writeTable(system: SqlSystem, request: WriteRequest): Promise<number> {
  checkAtomic(request);
  const scratch = new Set<string>();
  try {
    return await untilCommit(request.signal, (signal, onCommit) =>
      system.use({ signal, forWriting: true }, (connection) =>
        system.guarded(request, () => new TableWrite(system, connection, request, scratch, onCommit).run()),
      ),
    );
  } catch (error) {
    await dropDrafts(system, scratch);
    throw error;
  }
}
