import type { Field } from "@braid/parser";
import { Table, tableFromIPC, tableToIPC } from "apache-arrow";
import { fieldsFromArrow, fromRecordBatch } from "../arrow/from-arrow.js";
import { arrowSchema, toRecordBatch } from "../arrow/to-arrow.js";
import { type Batch, byteLengthOf, carrierOf } from "../columns/batch.js";
import { rowsOf } from "../columns/values.js";
import type { Connection, NativeResult, StreamRequest, TextRow } from "../sql/driver/connection.js";
import { cellText } from "../sql/workers/replies.js";
import type { SparkClient } from "./client.js";
import { hiveDialect } from "./dialect.js";
import { SparkError } from "./errors.js";
import type { Command, Plan, Relation, Response, StringMap } from "./protocol.js";

/** What the dialect relies on, whatever the cluster's defaults are. */
const SETTINGS: StringMap = {
  "spark.sql.session.timeZone": "UTC",
  "spark.sql.ansi.enabled": "true",
  "spark.sql.storeAssignmentPolicy": "ANSI",
  "spark.sql.decimalOperations.allowPrecisionLoss": "false",
  "spark.sql.variable.substitute": "false",
  "spark.sql.parser.escapedStringLiterals": "false",
  "spark.sql.timestampType": "TIMESTAMP_LTZ",
  "spark.sql.caseSensitive": "false",
  "spark.sql.readSideCharPadding": "false",
  "spark.sql.legacy.statisticalAggregate": "false",
  "spark.sql.sources.partitionOverwriteMode": "static",
  "hive.exec.dynamic.partition.mode": "nonstrict",
  "spark.sql.files.ignoreCorruptFiles": "false",
  "spark.sql.files.ignoreMissingFiles": "false",
  "spark.sql.parquet.outputTimestampType": "INT96",
  "spark.sql.parquet.datetimeRebaseModeInWrite": "CORRECTED",
  "spark.sql.parquet.int96RebaseModeInWrite": "CORRECTED",
  "spark.sql.legacy.allowHashOnMapType": "true",
  "spark.sql.scripting.enabled": "true",
  // Under the second algorithm, each task's files join the table as soon as that task ends.
  "mapreduce.fileoutputcommitter.algorithm.version": "1",
};

/** Spark logs each request as text, less what this setting matches. A JDBC option of any name may hold a secret. */
const REDACTION = "spark.sql.redaction.string.regex";
const OPTION_VALUES = String.raw`(?<=\n {1,99}value: )".*`;

/** The server takes a message of 128 MB at most. */
export const MOST_UPLOADED_BYTES = 64 << 20;
const NAMED_TABLE = /(`(?:[^`]|``)+`\.`(?:[^`]|``)+`) AS t\d*\b/g;

export interface Tasks {
  readonly done: number;
  readonly total: number;
}

export function sqlRelation(query: string): Relation {
  return { sql: { query } };
}

export class SparkConnection implements Connection {
  readonly dialect = hiveDialect;
  isAlive = true;
  /** Told how far the running job has got. */
  onTasks: ((tasks: Tasks) => void) | undefined;
  private readonly views = new Set<string>();

  private constructor(
    readonly client: SparkClient,
    private settings: StringMap,
  ) {}

  static async open(client: SparkClient, sessionInit: string | undefined, isNative: boolean): Promise<SparkConnection> {
    const opened = new SparkConnection(client, {});
    try {
      const own = (await client.logOn([REDACTION]))[REDACTION];
      if (!isNative) opened.settings = { ...SETTINGS, [REDACTION]: own ? `${OPTION_VALUES}|${own}` : OPTION_VALUES };
      await opened.setIdle(false);
      if (sessionInit) await opened.execute(sessionInit).then(() => opened.setIdle(false));
      return opened;
    } catch (error) {
      await opened.close();
      throw error;
    }
  }

  async query(sql: string): Promise<TextRow[]> {
    return [...(await this.run(sql)).rows];
  }

  /** Spark does not count the rows that a statement changes. */
  async execute(sql: string): Promise<number> {
    await this.run(sql);
    return 0;
  }

  async run(sql: string): Promise<NativeResult> {
    let fields: readonly Field[] = [];
    const rows: TextRow[] = [];
    for await (const table of this.tables(sql)) {
      fields = fieldsFromArrow(table.schema.fields);
      const types = fields.map(({ type }) => type);
      for (const batch of table.batches)
        for (const row of rowsOf(fromRecordBatch(batch, fields), types)) rows.push(row.map(cellText));
    }
    return { names: fields.map(({ name }) => name), rows, count: rows.length };
  }

  async fieldsOf(sql: string): Promise<readonly Field[]> {
    let fields: readonly Field[] = [];
    for await (const { schema } of this.tables(`SELECT * FROM (${sql}\n) LIMIT 0`))
      fields = fieldsFromArrow(schema.fields);
    return fields;
  }

  async stream({ sql, columns, sink, onBytes }: StreamRequest): Promise<void> {
    const fields = columns.map(({ name, type }) => ({ name, type: carrierOf(type) }));
    await this.refreshTablesIn(sql);
    for await (const table of this.tables(sql, onBytes))
      for (const batch of table.batches) if (batch.numRows > 0) await sink(fromRecordBatch(batch, fields));
  }

  /** A session remembers a table's files, and would not see what another has written since. */
  async refreshTablesIn(sql: string): Promise<void> {
    for (const table of new Set(
      [...sql.replace(/'(?:[^'\\]|\\.)*'/gs, "''").matchAll(NAMED_TABLE)].map(([, name]) => name),
    ))
      await this.execute(`REFRESH TABLE ${table}`);
  }

  /** The view lasts until the connection is next idle. */
  async createView(name: string, input: Relation): Promise<void> {
    await this.command({ createView: { input, name, replace: true } });
    this.views.add(name);
  }

  async command(command: Command): Promise<void> {
    for await (const _ of this.responses({ command }));
  }

  /** Makes batches a view, which the cluster's driver holds in memory. */
  async upload(name: string, fields: readonly Field[], batches: readonly Batch[]): Promise<void> {
    if (batches.reduce((sum, { vectors }) => sum + byteLengthOf(vectors), 0) > MOST_UPLOADED_BYTES)
      throw new Error(`more than ${MOST_UPLOADED_BYTES >> 20} MB cannot be sent to Spark at once`);
    const schema = arrowSchema(fields);
    const table = new Table(
      schema,
      batches.map((batch) => toRecordBatch(batch, fields, schema)),
    );
    await this.createView(name, { localRelation: { data: tableToIPC(table, "stream") } });
  }

  /** Sends statements as one request, which the cluster goes on with if Braid dies or closes the connection. */
  async script(statements: readonly string[]): Promise<void> {
    for await (const _ of this.responses({ root: sqlRelation(`BEGIN\n${statements.join(";\n")};\nEND`) }, true));
  }

  /** Hive's writes take the place of the steps that a transaction is made of. */
  begin(): Promise<never> {
    return Promise.reject(new Error("Spark has no transactions"));
  }

  readonly end = this.begin;
  readonly load = this.begin;

  /** The settings are sent on every use, which also shows whether the cluster still has the session. */
  async setIdle(idle: boolean): Promise<void> {
    this.onTasks = undefined;
    if (!idle) return this.client.configure(this.settings).catch((error: unknown) => this.fail(error));
    for (const view of this.views) await this.execute(`DROP VIEW IF EXISTS ${view}`);
    this.views.clear();
    this.client.rest();
  }

  async close(): Promise<void> {
    const { isAlive } = this;
    this.isAlive = false;
    await this.client.close(isAlive);
  }

  private fail(error: unknown): never {
    if (error instanceof SparkError && !error.isAnswer) this.isAlive = false;
    throw error;
  }

  private async *responses(plan: Plan, outlivesClient = false): AsyncGenerator<Response> {
    try {
      for await (const response of this.client.execute(plan, outlivesClient)) {
        const stages = response.progress?.stages ?? [];
        const sum = (key: "tasks" | "completedTasks"): number =>
          stages.reduce((total, stage) => total + (stage[key] ?? 0), 0);
        if (stages.length > 0) this.onTasks?.({ done: sum("completedTasks"), total: sum("tasks") });
        yield response;
      }
    } catch (error) {
      this.fail(error);
    }
  }

  private async *tables(sql: string, onBytes?: (count: number) => void): AsyncGenerator<Table> {
    for await (const { arrowBatch } of this.responses({ root: sqlRelation(sql) })) {
      if (!arrowBatch) continue;
      onBytes?.(arrowBatch.data.length);
      // A copy is aligned, as Arrow's buffers must be.
      yield tableFromIPC(new Uint8Array(arrowBatch.data));
    }
  }
}
