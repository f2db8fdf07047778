import { at, sameName } from "@braid/parser";
import { type Batch, byteLengthOf } from "../columns/batch.js";
import type { LoadedColumn, SourceTable, WriteRequest } from "../common/connector.js";
import { countRows } from "../sql/driver/statements.js";
import type { SqlSystem } from "../sql/sql-system.js";
import { refusal } from "../sql/writing/destination.js";
import { isUnchanged } from "../sql/writing/fingerprint.js";
import { Merge } from "../sql/writing/merge.js";
import { checkAtomic, isRecreated } from "../sql/writing/target-checks.js";
import type { HiveTable } from "./catalog.js";
import { MOST_UPLOADED_BYTES, type SparkConnection } from "./connection.js";
import { folderOwner, whyNotWritten } from "./formats.js";
import { type CopiedProperties, copiedProperties, HiveDrafts, holdsAnyValue, storedValue } from "./hive-drafts.js";
import type { HiveTurn } from "./hive-turn.js";
import { quote, targetColumn, textLiteral } from "./types.js";

function refuse(request: WriteRequest, cause: string | undefined): void {
  if (cause) throw refusal(request, cause, "", "UNSUPPORTED");
}

/** An INSERT OVERWRITE of such a table replaces only the partitions that get new rows. */
function keepsOtherPartitions({ facts }: HiveTable): boolean {
  return facts.Provider === "hive" || /partitionOverwriteMode=dynamic/i.test(facts["Storage Properties"] ?? "");
}

/** One write. Its rows are complete and checked, in a draft that is laid out like the target, before the target is touched. */
export class HiveWrite {
  private readonly existing: HiveTable | undefined;
  private readonly drafts: HiveDrafts;
  private turnTaken: Promise<HiveTable | undefined> | undefined;

  constructor(
    private readonly system: SqlSystem,
    private readonly connection: SparkConnection,
    private readonly request: WriteRequest,
    private readonly turn: HiveTurn,
  ) {
    this.existing = request.existing as (SourceTable & HiveTable) | undefined;
    this.drafts = new HiveDrafts(connection, turn.name, request, turn.watcher.tidying);
  }

  async run(): Promise<number> {
    const { request, existing } = this;
    refuse(request, existing && whyNotWritten(existing.facts));
    // The folder of an external table was looked into when it was described.
    const owner = existing?.isManaged && (await folderOwner(this.connection, existing.facts));
    if (owner) refuse(request, `its folder holds ${owner} table`);
    if (request.receipts.length > 0)
      checkAtomic(
        request,
        "Hive cannot record a mark's move along with the rows, so a run that is killed may add them twice. An upsert cannot",
      );
    // A query that runs on the cluster may read the target.
    if (request.select) await this.takeTurn();
    return existing && !isRecreated(request) ? this.change(existing) : this.create();
  }

  /** Returns the table as it is once no other writer can change it. */
  private takeTurn(): Promise<HiveTable | undefined> {
    const { connection, request, existing } = this;
    this.turnTaken ??= this.turn.begin().then(async (table) => {
      const change = existing ? (table ? "altered" : "dropped") : "created";
      if (table?.layout !== existing?.layout)
        throw new Error(`another writer has just ${change} it. Nothing was written.`);
      if (request.basis && !request.select && !(await isUnchanged(connection, request.basis)))
        throw new Error("another writer has changed it since the query read it. Nothing was written.");
      return table;
    });
    return this.turnTaken;
  }

  private async create(): Promise<number> {
    const draft = await this.drafts.asRequested();
    refuse(this.request, whyNotWritten(draft.facts));
    if (!draft.isManaged && (await countRows(this.connection, draft.sql)) > 0)
      refuse(this.request, `${draft.location} holds rows already`);
    const { rows, count } = await this.stage(draft);
    await this.checkKeys(draft, rows);
    await this.turn.publish(draft, await this.takeTurn());
    return count;
  }

  private async change(table: HiveTable): Promise<number> {
    const { connection, request, turn } = this;
    const properties = await copiedProperties(connection, table.name);
    const draft = await this.drafts.like(table, properties);
    const way = request.strategy === "insert" ? "append" : await this.wayToReplace(table, draft, properties);
    const count = request.keys.length > 0 ? await this.merge(table, draft) : (await this.stage(draft)).count;
    const current = (await this.takeTurn()) as HiveTable;
    if (way === "append") await turn.append(draft);
    else if (way === "switch") await turn.switchTo(draft, current, properties);
    else if (way === "rename") await turn.publish(draft, current);
    else await turn.overwriteInPlace(draft, keepsOtherPartitions(table));
    return count;
  }

  /** Each partition has a location of its own, so a partitioned table can only give way to a draft that is just like it. */
  private async wayToReplace(
    table: HiveTable,
    draft: HiveTable,
    properties: CopiedProperties,
  ): Promise<"switch" | "rename" | "inPlace"> {
    if (table.partitionedBy.length === 0) return "switch";
    if (!table.isManaged && keepsOtherPartitions(table))
      refuse(this.request, "it is external, and Spark would keep the old rows of the partitions that get no new ones");
    const obstacles = {
      "is external": !table.isManaged,
      "has a location of its own": !(await this.turn.isInItsOwnFolder(table)),
      [`belongs to ${table.facts.Owner}`]: table.facts.Owner !== draft.facts.Owner,
      "has settings that a new table would lack": !properties.isWhole || table.layout !== draft.layout,
    };
    const [obstacle] = Object.entries(obstacles).find(([, applies]) => applies) ?? [];
    if (obstacle) {
      checkAtomic(this.request, `it is partitioned and ${obstacle}, so it must be emptied and then filled`);
      return "inPlace";
    }
    const { Comment } = table.facts;
    if (Comment) await this.connection.execute(`COMMENT ON TABLE ${draft.sql} IS ${textLiteral(Comment)}`);
    return "rename";
  }

  /** Puts the write's rows in `draft`. `rows` is a table that holds them. */
  private async stage(draft: HiveTable): Promise<{ rows: string; count: number }> {
    const rows = holdsAnyValue(draft) ? draft.sql : await this.drafts.plain(draft);
    const count = await this.fill(rows, draft);
    if (rows !== draft.sql) await this.drafts.store(`SELECT * FROM ${rows}`, draft);
    return { rows, count };
  }

  private async fill(into: string, like: HiveTable): Promise<number> {
    const { connection, request, system } = this;
    const columns = request.columns.map(({ name }): LoadedColumn => {
      const stored = at(
        like.columns.filter((column) => sameName(column.name, name)),
        0,
      );
      return { ...targetColumn(stored), maxLength: stored.maxLength, stored };
    });
    const insert = `INSERT INTO ${into} (${columns.map(({ name }) => quote(name)).join(", ")})`;
    if (request.select) {
      const select = request.select(columns);
      if (select === undefined) throw system.gaveUp(new Error("it cannot check that the values fit"));
      await connection.refreshTablesIn(select);
      await connection.execute(`${insert} ${select}`).catch((error: unknown) => {
        throw system.driver.isComputationError(error) ? system.gaveUp(error) : error;
      });
      return countRows(this.connection, into);
    }
    const fields = columns.map(({ type }, index) => ({ name: `c${index}`, type }));
    const held: Batch[] = [];
    const send = async (): Promise<void> => {
      await connection.upload("braid_rows", fields, held.splice(0));
      await connection.execute(`${insert} SELECT * FROM braid_rows`);
    };
    let count = 0;
    for await (const batch of request.rows?.(columns).batches() ?? []) {
      held.push(batch);
      count += batch.length;
      if (byteLengthOf(held.flatMap(({ vectors }) => vectors)) > MOST_UPLOADED_BYTES / 2) await send();
    }
    if (held.length > 0) await send();
    return count;
  }

  private async checkKeys({ columns }: HiveTable, rows: string): Promise<Merge> {
    const table = { ...(this.request.existing as SourceTable), columns };
    const merge = new Merge(this.connection, table, rows, this.request);
    await merge.checkKeys();
    return merge;
  }

  /** Fills `draft` with the table's rows as an update or upsert leaves them, and returns how many that changes. */
  private async merge(table: HiveTable, draft: HiveTable): Promise<number> {
    const { request } = this;
    const rows = await this.drafts.plain(draft);
    await this.fill(rows, draft);
    const { match } = await this.checkKeys(table, rows);
    await this.takeTurn();
    const isMatched = `s.${quote(at(request.keys, 0))} IS NOT NULL`;
    const values = table.columns.map((column) => {
      const [name, old] = [quote(column.name), storedValue(column, "t")];
      return `${request.setColumns.includes(column.name) ? `IF(${isMatched}, s.${name}, ${old})` : old} AS ${name}`;
    });
    const unmatched = `${rows} AS s LEFT ANTI JOIN ${table.sql} AS t ON ${match}`;
    const added = request.strategy === "upsert" ? ` UNION ALL SELECT * FROM ${unmatched}` : "";
    await this.drafts.store(
      `SELECT ${values.join(", ")} FROM ${table.sql} AS t LEFT JOIN ${rows} AS s ON ${match}${added}`,
      draft,
    );
    const updated =
      request.setColumns.length > 0
        ? await countRows(this.connection, `${table.sql} AS t JOIN ${rows} AS s ON ${match}`)
        : 0;
    return updated + (added ? await countRows(this.connection, unmatched) : 0);
  }
}
