import { at, BraidError, messageOf } from "@braid/parser";
import { plainColumn } from "@braid/planner";
import { type Batch, byteLengthOf } from "../columns/batch.js";
import type { LoadedColumn, SourceTable, WriteRequest } from "../connector.js";
import { Merge } from "../sql/merge.js";
import { qualifiedName, type SqlSystem } from "../sql/sql-system.js";
import { DRAFT_PREFIX, uniqueName } from "../sql/standard-sql.js";
import { findDatabase } from "../sql/write-table.js";
import { type HiveTable, tablesSql } from "./catalog.js";
import { MOST_UPLOADED_BYTES, type SparkConnection } from "./connection.js";
import { heldAs, quote, targetColumn, typeName } from "./types.js";

/** Nothing in a metastore tells whether a draft's writer is alive, so its age must. */
const DRAFT_LIFETIME_SECONDS = 7 * 86_400;
const DRAFT_NAME = new RegExp(`^${DRAFT_PREFIX}(\\d+)_[0-9a-f]{16}$`);

export function checkAtomic({
  existing,
  strategy,
  clearing,
  receipts,
  label,
  allowNonAtomic,
  notify,
}: WriteRequest): void {
  const isRewritten = strategy !== "insert" && !(strategy === "overwrite" && clearing === "recreate");
  const reason =
    receipts.length > 0
      ? "Hive cannot record a mark's move along with the rows, so a run that is killed may add them twice. An upsert cannot"
      : isRewritten && (existing as HiveTable | undefined)?.keepsOtherPartitions
        ? "a partitioned table in Hive's own format must be emptied in one step and filled in another"
        : undefined;
  if (!reason) return;
  const warning = `A write to ${label} cannot be all or nothing: ${reason}.`;
  if (!allowNonAtomic)
    throw new BraidError("NOT_ATOMIC", `${warning} Nothing was written. Set allowNonAtomic=true to write anyway.`, {
      dataset: label,
    });
  notify(warning);
}

/** One write. Its rows are complete and checked, in a draft, before one statement renames that or moves them to the target. */
export class HiveWrite {
  private readonly kept: SourceTable | undefined;

  constructor(
    private readonly system: SqlSystem,
    private readonly connection: SparkConnection,
    private readonly request: WriteRequest,
    /** Drafts to drop, whatever becomes of the write. */
    private readonly scratch: Set<string>,
    private readonly onCommit: () => void,
  ) {
    this.kept = request.strategy === "overwrite" && request.clearing === "recreate" ? undefined : request.existing;
  }

  async run(): Promise<number> {
    const { system, connection, request, kept } = this;
    const name = request.existing?.name ?? (await findDatabase(system, connection, request));
    await this.clearLeftovers(name.database);
    const draft = this.draft(name.database);
    const columns = this.columns();
    await connection.execute(this.createSql(draft, columns));
    await this.fill(draft, columns);
    const count = await this.count(`${draft} AS s`);
    if (kept) return this.change(kept, draft, count);
    await this.checkKeys(
      { ...(request.existing as SourceTable), columns: columns.map(({ stored }) => stored) },
      draft,
      count,
    );
    await this.publish(draft, qualifiedName(name, connection.dialect), name.database);
    return count;
  }

  private columns(): LoadedColumn[] {
    return this.request.columns.map(({ name, type, maxLength }) => {
      const stored = this.kept?.columns.find((column) => column.name === name) ?? {
        ...plainColumn(name, heldAs(type)),
        maxLength,
      };
      return { ...targetColumn(stored), maxLength: stored.maxLength, stored };
    });
  }

  private createSql(draft: string, columns: readonly LoadedColumn[]): string {
    const { partitionedBy, options = "" } = this.kept ? { partitionedBy: [], options: "" } : this.request.creation;
    const declared = columns.map(({ name, type, maxLength }, index) => {
      const own = maxLength && type.id === "VARCHAR" ? `VARCHAR(${maxLength})` : typeName(type);
      return `${quote(name)} ${at(this.request.columns, index).declared ?? own}`;
    });
    const format = /\b(using|stored\s+as)\b/i.test(options) ? options : `USING parquet ${options}`;
    return `CREATE TABLE ${draft} (${declared.join(", ")}) ${format}${partitionedBy.length > 0 ? ` PARTITIONED BY (${partitionedBy.map(quote).join(", ")})` : ""}`;
  }

  private async fill(draft: string, columns: readonly LoadedColumn[]): Promise<void> {
    const { connection, request, system } = this;
    const insert = `INSERT INTO ${draft} (${columns.map(({ name }) => quote(name)).join(", ")})`;
    if (request.select) {
      const select = request.select(columns);
      if (select === undefined) throw system.gaveUp(new Error("it cannot check that the values fit"));
      await connection.refreshTablesIn(select);
      await connection.execute(`${insert} ${select}`).catch((error: unknown) => {
        throw system.driver.isComputationError(error) ? system.gaveUp(error) : error;
      });
      return;
    }
    const fields = columns.map(({ type }, index) => ({ name: `c${index}`, type }));
    const held: Batch[] = [];
    const send = async (): Promise<void> => {
      await connection.upload("braid_rows", fields, held.splice(0));
      await connection.execute(`${insert} SELECT * FROM braid_rows`);
    };
    for await (const batch of request.rows?.(columns).batches() ?? []) {
      held.push(batch);
      if (byteLengthOf(held.flatMap(({ vectors }) => vectors)) > MOST_UPLOADED_BYTES / 2) await send();
    }
    if (held.length > 0) await send();
  }

  private async checkKeys(table: SourceTable, draft: string, count: number): Promise<Merge> {
    const merge = new Merge(this.connection, table, { table: draft, count }, this.request);
    await merge.checkKeys();
    return merge;
  }

  private async change(table: SourceTable, draft: string, count: number): Promise<number> {
    const { request, connection } = this;
    const isWritten = (name: string): boolean => request.columns.some((column) => column.name === name);
    const newRows = `SELECT ${table.columns.map(({ name }) => (isWritten(name) ? `s.${quote(name)}` : `NULL AS ${quote(name)}`)).join(", ")} FROM ${draft} AS s`;
    if (request.keys.length === 0) {
      if (request.strategy === "overwrite") await this.overwrite(table, draft, newRows);
      else await this.commit(`INSERT INTO ${table.sql} ${newRows}`);
      return count;
    }
    const { match } = await this.checkKeys(table, draft, count);
    await connection.execute(`REFRESH TABLE ${table.sql}`);
    const isMatched = `s.${quote(at(request.keys, 0))} IS NOT NULL`;
    const values = table.columns.map(({ name }) =>
      request.setColumns.includes(name)
        ? `IF(${isMatched}, s.${quote(name)}, t.${quote(name)}) AS ${quote(name)}`
        : `t.${quote(name)}`,
    );
    const unmatched = `LEFT ANTI JOIN ${table.sql} AS t ON ${match}`;
    const added = request.strategy === "upsert" ? ` UNION ALL ${newRows} ${unmatched}` : "";
    const updated =
      request.setColumns.length > 0 ? await this.count(`${table.sql} AS t JOIN ${draft} AS s ON ${match}`) : 0;
    const changed = updated + (added ? await this.count(`${draft} AS s ${unmatched}`) : 0);
    const merged = this.draft(table.name.database);
    await connection.execute(
      `CREATE TABLE ${merged} USING parquet AS SELECT ${values.join(", ")} FROM ${table.sql} AS t LEFT JOIN ${draft} AS s ON ${match}${added}`,
    );
    await this.overwrite(table, merged, `SELECT * FROM ${merged}`);
    return changed;
  }

  /** Spark deletes the old files first, so if this fails the draft is the only whole copy, and is kept. */
  private async overwrite(table: SourceTable, draft: string, select: string): Promise<void> {
    this.onCommit();
    this.scratch.delete(draft);
    try {
      if ((table as SourceTable & HiveTable).keepsOtherPartitions) await this.commit(`TRUNCATE TABLE ${table.sql}`);
      await this.commit(`INSERT OVERWRITE ${table.sql} ${select}`);
    } catch (error) {
      throw new Error(`${messageOf(error)} The table may have lost its old rows. Its new ones are in ${draft}.`);
    }
    this.scratch.add(draft);
  }

  private async publish(draft: string, name: string, database: string): Promise<void> {
    const displaced = this.request.existing && this.draft(database);
    this.onCommit();
    if (displaced) await this.commit(`ALTER TABLE ${name} RENAME TO ${displaced}`);
    try {
      await this.commit(`ALTER TABLE ${draft} RENAME TO ${name}`);
    } catch (error) {
      if (displaced && this.scratch.delete(displaced)) await this.commit(`ALTER TABLE ${displaced} RENAME TO ${name}`);
      throw error;
    }
    this.scratch.delete(draft);
  }

  private commit(sql: string): Promise<void> {
    this.onCommit();
    return this.connection.commit(sql);
  }

  private async count(from: string): Promise<number> {
    return Number((await this.connection.query(`SELECT COUNT(*) FROM ${from}`))[0]?.[0]);
  }

  private draft(database: string): string {
    const table = uniqueName(`${DRAFT_PREFIX}${Math.floor(Date.now() / 1000)}_`);
    const name = qualifiedName({ database, table }, this.connection.dialect);
    this.scratch.add(name);
    return name;
  }

  private async clearLeftovers(database: string): Promise<void> {
    for (const [, table] of await this.connection.query(`${tablesSql(database)} LIKE '${DRAFT_PREFIX}*'`)) {
      const age = Date.now() / 1000 - Number(DRAFT_NAME.exec(table ?? "")?.[1]);
      if (table && age > DRAFT_LIFETIME_SECONDS)
        await this.connection
          .execute(`DROP TABLE ${qualifiedName({ database, table }, this.connection.dialect)}`)
          .catch(() => undefined);
    }
  }
}
