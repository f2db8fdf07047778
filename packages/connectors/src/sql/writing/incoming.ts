import { at } from "@braid/parser";
import type { LoadedColumn, Rows } from "../../common/connector.js";
import { checkStored, type Destination, insertInto, refusal } from "./destination.js";
import { keyError } from "./merge.js";
import { insertFrom, mergeBy } from "./upsert.js";

/** The most SQL that rows may take up in one statement, when there is nowhere to stage them. */
const MOST_INLINE_LENGTH = 32 * 2 ** 20;

/** The error that has the rows sent through Braid instead, if `cause` is reason for that. */
export type GiveUp = (cause: unknown, isCertain: boolean) => unknown;

/** A write's rows on their way to its table: straight there, through a staging table, or else held by DuckDB. */
export class Incoming {
  private readonly columns: readonly LoadedColumn[];
  private readonly select: string | undefined;
  private staging: string | undefined;
  private held: string | undefined;
  private count: number | undefined;

  constructor(
    private readonly destination: Destination,
    private readonly giveUp: GiveUp,
  ) {
    const { request, writing, table } = destination;
    this.columns = this.isNone
      ? []
      : request.columns.map(({ name, type }) => {
          const stored = at(
            table.columns.filter((column) => column.name === name),
            0,
          );
          const column = { ...writing.target(stored, type), stored };
          // A NULL in a key has an error of its own, unless even staging would fill it in, as MySQL's TIMESTAMP does.
          const isLeftToKeyCheck = request.keys.includes(name) && column.type.id !== "TIMESTAMPTZ";
          return isLeftToKeyCheck ? { ...column, refusesNull: undefined } : column;
        });
    this.select = request.rows ? undefined : request.select?.(this.columns);
    if (!this.isNone && !request.rows && this.select === undefined)
      throw giveUp(new Error("it cannot check that the values fit"), true);
  }

  get isNone(): boolean {
    return !(this.destination.request.rows ?? this.destination.request.select);
  }

  /** The system's own query for the rows names the table that they are for. */
  get readsTarget(): boolean {
    return this.select?.includes(this.destination.table.sql) ?? false;
  }

  /** Returns the name of the table, unless the user may not make one. */
  async makeStaging(wanted: string): Promise<string | undefined> {
    const { connection, writing, table } = this.destination;
    const columns = this.columns.map(({ stored }) => stored);
    const names = columns.map(({ name }) => connection.dialect.quote(name)).join(", ");
    const sql = writing.createStaging?.(wanted, table.sql, names) ?? "";
    if (writing.makeStaging) this.staging = await writing.makeStaging(connection, wanted, table, columns);
    else if (await (writing.attempt?.(connection, sql) ?? connection.execute(sql).then(() => true)))
      this.staging = wanted;
    return this.staging;
  }

  /** Gathers all of the rows, and checks their keys. Returns how many there are. */
  async gather(): Promise<number> {
    if (this.count !== undefined || this.isNone) return this.count ?? 0;
    const { destination, staging } = this;
    const { request } = destination;
    if (!staging) return this.hold();
    this.count = await this.fill(staging, this.givenRows());
    await mergeBy(destination, staging, request.keys).checkKeys();
    return this.count;
  }

  /** Adds all of the rows to the table. */
  async insert(): Promise<number> {
    const { destination, staging, count } = this;
    if (this.isNone) return 0;
    if (staging) return insertFrom(destination, `${staging} AS s`, await this.gather());
    const rows = this.givenRows();
    if (!rows) return this.fill(destination.table.sql, undefined);
    let given = 0;
    async function* batches(select?: readonly string[]): ReturnType<Rows["batches"]> {
      for await (const batch of rows?.batches(select) ?? []) {
        given += batch.length;
        yield batch;
      }
    }
    const stored = await this.fill(destination.table.sql, { parts: (bytes) => rows.parts(bytes), batches });
    return checkStored(destination, stored, count ?? (given || stored));
  }

  /** The gathered rows in parts, each as something to select from. */
  async *parts(): AsyncGenerator<string> {
    const { connection, writing, request } = this.destination;
    if ((await this.gather()) === 0) return;
    if (this.staging) return yield this.staging;
    const rows = this.givenRows();
    if (!rows || !writing.inline) throw refusal(request, "this user may not make a temporary table");
    for await (const query of writing.inline(connection, this.columns, rows)) yield `(${query})`;
  }

  /** The gathered rows, as one thing to select from. */
  async whole(): Promise<string> {
    const { request, table } = this.destination;
    const parts: string[] = [];
    let length = 0;
    for await (const part of this.parts()) {
      length += part.length;
      if (length > MOST_INLINE_LENGTH)
        throw refusal(request, "to keep its referenced rows with this many new ones, the user needs temporary tables");
      parts.push(part);
    }
    return parts.length > 1
      ? `(${parts.join(" UNION ALL ")})`
      : (parts[0] ?? `(SELECT * FROM ${table.sql} WHERE 1 = 0)`);
  }

  private givenRows(): Rows | undefined {
    const { host, rows } = this.destination.request;
    return this.held ? host.rowsOf(`FROM ${this.held}`) : rows?.(this.columns);
  }

  private async hold(): Promise<number> {
    const { request, writing, connection } = this.destination;
    const rows = this.givenRows();
    if (!rows) throw this.giveUp(new Error("this user may not make a temporary table"), true);
    const holding = (): Promise<string> => holdRows(rows, request);
    this.held = await (writing.patiently?.(connection, holding) ?? holding());
    this.count = Number((await request.host.rows(`SELECT count(*) FROM ${this.held}`))[0]?.[0]);
    return this.count;
  }

  private fill(into: string, rows: Rows | undefined): Promise<number> {
    const { connection, writing, request } = this.destination;
    if (!rows) {
      return connection.execute(`${insertInto(this.destination, into)} ${this.select}`).catch((error: unknown) => {
        throw this.giveUp(error, false);
      });
    }
    const load = (): Promise<number> => connection.load(into, this.columns, rows, request);
    return writing.patiently?.(connection, load) ?? load();
  }
}

/** Puts rows in a table of DuckDB's, and checks any keys that they have. */
export async function holdRows(rows: Rows, request: Destination["request"]): Promise<string> {
  const { host } = request;
  const table = `${host.newTableName()}_rows`;
  for await (const whole of rows.parts(Number.POSITIVE_INFINITY))
    await host.rows(`CREATE TABLE ${table} AS FROM ${whole}`);
  const keys = request.keys.map((key) => `c${request.columns.findIndex(({ name }) => name === key)}`);
  if (keys.length === 0) return table;
  const [missing] = await host.rows(
    `SELECT 1 FROM ${table} WHERE ${keys.map((key) => `${key} IS NULL`).join(" OR ")} LIMIT 1`,
  );
  if (missing) throw keyError("missing", request);
  const [repeated] = await host.rows(
    `SELECT ${keys.map((key) => `CAST(${key} AS VARCHAR)`).join(", ")} FROM ${table} GROUP BY ${keys.join(", ")} HAVING count(*) > 1 LIMIT 1`,
  );
  if (repeated) throw keyError("repeated", request, repeated);
  return table;
}
