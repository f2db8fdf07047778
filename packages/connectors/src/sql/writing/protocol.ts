import { BraidError, messageOf } from "@braid/parser";
import { retrying } from "../../common/attempts.js";
import type { Fingerprint, SourceTable, TableName, WriteRequest } from "../../common/connector.js";
import type { Connection } from "../driver/connection.js";
import { qualifiedName, uniqueName } from "../driver/statements.js";
import { PLAIN, type Structure } from "../driver/structure.js";
import type { Drafts, Turn, Writing } from "../driver/writing.js";
import { createTable } from "./create-table.js";
import { type Destination, refusal } from "./destination.js";
import { clearLeftovers } from "./drafts.js";
import { isUnchanged, takeFingerprint } from "./fingerprint.js";
import { Incoming } from "./incoming.js";
import { overwrite } from "./overwrite.js";
import { receiptsTable, storeReceipts } from "./receipts.js";
import { checkTarget, isRecreated, reportAftermath } from "./target-checks.js";
import type { TargetSystem } from "./target-system.js";
import { findDatabase } from "./target-system.js";
import { mergeRows } from "./upsert.js";

export const IN_DOUBT = "so it holds either all of the rows or none";
const AGAIN = "Run the statement again.";

/** What is known of a write even if it is cut short. */
export interface Progress {
  /** Tables that it has made and must drop. */
  readonly scratch: Set<string>;
  /** Set once its rows are in place. */
  count?: number;
}

/**
 * One write. Everything that changes the target is in one transaction. Where CREATE TABLE cannot be rolled back,
 * a new table is filled as a draft under another name, and renamed at the end.
 */
export class TableWrite {
  private readonly writing: Writing;
  /** Whether the table starts out new, and so empty. */
  private isFresh: boolean;
  private structure = PLAIN;
  private basis: Fingerprint | undefined;

  constructor(
    private readonly system: TargetSystem,
    private readonly connection: Connection,
    private readonly request: WriteRequest,
    private readonly progress: Progress,
    private readonly onCommit: () => void,
  ) {
    this.writing = system.writing;
    this.isFresh = !request.existing || isRecreated(request);
    this.basis = request.basis;
  }

  async run(): Promise<number> {
    const { system, connection, request, writing, progress } = this;
    const { existing, strategy, keys, setColumns } = request;
    const name = existing?.name ?? (await findDatabase(system, connection, request));
    const updated = keys.length > 0 ? setColumns : undefined;
    const found = {
      ...PLAIN,
      ...(existing && (await writing.inspect?.(connection, name, strategy !== "insert", updated))),
    };
    if (existing) checkTarget(request, existing, found);
    if (!this.isFresh) this.structure = found;
    const receipts =
      request.receipts.length > 0 ? await receiptsTable(system, connection, name.database, request.signal) : undefined;
    const turn = this.turnAt(name, found);
    const release = await writing.reserve?.(connection, turn);
    const suspends = this.overwrites && found.references.length > 0 && writing.keySuspension?.isOutsideTransaction;
    const resume = suspends ? await writing.keySuspension?.suspend(connection) : undefined;
    const { drafts } = writing;
    progress.count = await (drafts ? this.withDrafts(drafts, turn, receipts) : this.inOneTransaction(turn, receipts));
    for (const table of progress.scratch) await connection.execute(`DROP TABLE ${table}`).catch(() => undefined);
    await resume?.();
    await release?.();
    await reportAftermath(connection, request, found);
    return progress.count;
  }

  private get overwrites(): boolean {
    return this.request.strategy === "overwrite" && !this.isFresh;
  }

  private turnAt(name: TableName, { references }: Structure): Turn {
    const { existing, strategy, isolation, select, setColumns } = this.request;
    const readsTarget = select && existing && !this.isFresh && this.incoming(existing).readsTarget;
    return {
      name,
      sql: qualifiedName(name, this.connection.dialect),
      isExclusive: strategy !== "insert" || !existing || Boolean(readsTarget ?? this.basis),
      guardsKeys: references.some(
        (key) => this.overwrites || (key.actsOnUpdate && key.referenced.some((each) => setColumns.includes(each))),
      ),
      isolation,
    };
  }

  private inOneTransaction(turn: Turn, receipts: string | undefined): Promise<number> {
    const { connection, request } = this;
    return this.transaction(turn, receipts, async () => {
      if (request.existing && this.isFresh) await connection.execute(`DROP TABLE ${turn.sql}`);
      const table = await (this.isFresh ? this.create(turn.name) : this.describeAgain(turn.name));
      const incoming = this.incoming(table);
      const staging = this.needsStaging(incoming) && (await incoming.makeStaging(uniqueName("braid_rows_")));
      const count = await this.change(table, incoming);
      // Behind a pooler, the session is another's after COMMIT.
      if (staging) await connection.execute(`DROP TABLE ${staging}`);
      return count;
    });
  }

  private async withDrafts(drafts: Drafts, turn: Turn, receipts: string | undefined): Promise<number> {
    const { system, connection, request, writing } = this;
    const { existing, label } = request;
    await clearLeftovers(system, connection, drafts, turn.name.database);
    if (existing && this.isFresh && (receipts || !drafts.publish("", "", "old"))) {
      throw new BraidError(
        "NOT_ATOMIC",
        `${system.system} cannot recreate ${label} in one step with this write. Overwrite its rows instead, or drop it first.`,
        { dataset: label },
      );
    }
    let table =
      existing && !this.isFresh
        ? writing.reserve && turn.isExclusive
          ? await this.describeAgain(turn.name)
          : existing
        : await this.create(await this.draft(drafts, turn.name.database));
    // A receipt must not commit before its rows have their name, so such a table appears first, empty.
    if (this.isFresh && receipts) {
      await this.publish(drafts, table.sql, turn);
      table = { ...table, sql: turn.sql };
      this.isFresh = false;
    }
    const incoming = this.incoming(table);
    if (this.needsStaging(incoming)) await this.stageBeside(drafts, table, incoming);
    const isTransient = (error: unknown): boolean =>
      writing.alwaysStages === true && (system.driver.isTransient?.(error) ?? false);
    const count = await retrying(isTransient, () =>
      this.transaction(turn, receipts, () => this.change(table, incoming)),
    );
    if (this.isFresh) await this.publish(drafts, table.sql, turn);
    return count;
  }

  private async publish(drafts: Drafts, draft: string, { name, sql }: Turn): Promise<void> {
    const { connection, request, progress } = this;
    const displaced = request.existing && qualifiedName(await this.draft(drafts, name.database), connection.dialect);
    await connection.execute(drafts.publish(draft, sql, displaced) ?? "").catch((error: unknown) => {
      throw connection.isAlive ? error : new Error(`the connection was lost, ${IN_DOUBT} (${messageOf(error)})`);
    });
    if (displaced && (await this.writing.attempt?.(connection, `DROP TABLE ${displaced}`)) === false) {
      // A key that this user is not shown has followed the old table to its new name.
      await connection.execute(drafts.publish(displaced, sql, draft) ?? "");
      throw refusal(request, "a foreign key points at it, so it cannot be made anew");
    }
    progress.scratch.delete(draft);
    if (displaced) progress.scratch.delete(displaced);
  }

  private async transaction(turn: Turn, receipts: string | undefined, work: () => Promise<number>): Promise<number> {
    const { connection, request, writing, basis } = this;
    if (writing.begin && (request.existing || !this.isFresh)) await writing.begin(connection, turn);
    else await connection.begin(request.isolation);
    if (basis && !(await isUnchanged(connection, basis)))
      throw refusal(request, "another writer changed it while the query was reading it", AGAIN);
    const count = await work();
    if (receipts) await storeReceipts(connection, receipts, request.receipts);
    this.onCommit();
    await connection.end("COMMIT").catch((error: unknown) => {
      if (connection.isAlive) throw error;
      throw new Error(`the connection was lost during COMMIT, ${IN_DOUBT} (${messageOf(error)})`);
    });
    return count;
  }

  private async change(table: SourceTable, incoming: Incoming): Promise<number> {
    const destination = this.destination(table);
    if (this.mustGather(incoming)) await incoming.gather();
    if (this.overwrites) return overwrite(destination, incoming);
    return this.request.keys.length > 0 && !this.isFresh ? mergeRows(destination, incoming.parts()) : incoming.insert();
  }

  /** Rows must be checked as a whole, or counted, or may come from the table that is to be emptied. */
  private mustGather({ isNone }: Incoming): boolean {
    const { keys, select } = this.request;
    const { maySkipRows, notAtomic } = this.structure;
    const isRisky = Boolean(this.request.existing?.notAtomic ?? notAtomic) && !this.isFresh;
    return !isNone && (keys.length > 0 || isRisky || Boolean(select && (this.overwrites || maySkipRows)));
  }

  private needsStaging(incoming: Incoming): boolean {
    const { alwaysStages, keySuspension } = this.writing;
    const staysInPlace = this.overwrites && !keySuspension && this.structure.references.some((key) => !key.isInternal);
    return this.mustGather(incoming) || (!incoming.isNone && (alwaysStages || staysInPlace));
  }

  /** Where DDL ends a transaction, staging is made before the write's. */
  private async stageBeside(drafts: Drafts, table: SourceTable, incoming: Incoming): Promise<void> {
    const { system, connection, request, progress } = this;
    if (!this.writing.alwaysStages) {
      // MySQL needs a database even for a session's own table.
      const staging = qualifiedName({ ...table.name, table: uniqueName("braid_rows_") }, connection.dialect);
      if (await incoming.makeStaging(staging)) progress.scratch.add(staging);
      return;
    }
    const database = request.stagingDatabase ?? table.name.database;
    if (database !== table.name.database) await clearLeftovers(system, connection, drafts, database);
    const wanted = qualifiedName(await this.draft(drafts, database), connection.dialect);
    const made = await incoming.makeStaging(wanted);
    progress.scratch.delete(wanted);
    if (made) progress.scratch.add(made);
    if (incoming.readsTarget) this.basis ??= await takeFingerprint(connection, system.driver, table);
    await incoming.gather();
  }

  private destination(table: SourceTable): Destination {
    const { connection, writing, request, structure } = this;
    return { connection, writing, request, structure, table };
  }

  private incoming(table: SourceTable): Incoming {
    const { system } = this;
    return new Incoming(this.destination(table), (cause, isCertain) =>
      isCertain || system.driver.isComputationError(cause) ? system.gaveUp(cause) : cause,
    );
  }

  private describe(name: TableName): Promise<SourceTable | undefined> {
    return this.system.describeOn(this.connection, name, { ...this.request, textColumns: new Set() });
  }

  /** The writer before this one may have made the table anew. */
  private async describeAgain(name: TableName): Promise<SourceTable> {
    const table = await this.describe(name);
    const names = (each: SourceTable | undefined): string => JSON.stringify(each?.columns.map((column) => column.name));
    if (table && names(table) === names(this.request.existing)) return table;
    throw refusal(this.request, "another writer has dropped it or changed its columns", AGAIN);
  }

  private async create(name: TableName): Promise<SourceTable> {
    const { connection, request } = this;
    await createTable(connection, this.writing, name, request.columns, request.creation);
    const created = await this.describe(name);
    // The system may add a column of its own, such as MySQL's invisible key.
    if (!created || request.columns.some((column) => !created.columns.some((each) => each.name === column.name)))
      throw new Error("a table or column name is longer than the system allows");
    return created;
  }

  private async draft(drafts: Drafts, database: string): Promise<TableName> {
    const name = { database, table: await drafts.claim(this.connection) };
    this.progress.scratch.add(qualifiedName(name, this.connection.dialect));
    return name;
  }
}
