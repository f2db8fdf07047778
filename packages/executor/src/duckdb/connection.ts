import { type Batch, BatchBuilder, carrierOf, rowsOf, type Value } from "@braid/connectors";
import { at, BraidError, type Field, type SqlType, sameType, typeSql } from "@braid/parser";
import { type Connection, type DataChunk, duckdb, type PreparedStatement, type Result } from "./bindings.js";
import { duckError } from "./errors.js";
import { sqlTypeOf } from "./logical-types.js";
import { vectorReader } from "./vectors.js";

const BATCH_ROWS = 16_384;
const INTERRUPT_EVERY_MS = 20;

/** `c0, c1, …`: the names that columns go by inside DuckDB, whatever users call them. */
export function positionalNames(count: number): string[] {
  return Array.from({ length: count }, (_, index) => `c${index}`);
}

/** A query as something to select from, with positional column names. */
export function asRelation(sql: string, columnCount: number): string {
  return `(${sql}\n) AS t(${positionalNames(columnCount).join(", ")})`;
}

export function castSql(sql: string, from: SqlType, to: SqlType): string {
  return sameType(from, to) ? sql : `CAST(${sql} AS ${typeSql(to)})`;
}

function fieldsOf(statement: PreparedStatement): Field[] {
  return Array.from({ length: duckdb.prepared_statement_column_count(statement) }, (_, index) => ({
    name: duckdb.prepared_statement_column_name(statement, index),
    type: sqlTypeOf(duckdb.prepared_statement_column_logical_type(statement, index)),
  }));
}

/** One statement's connection to DuckDB. Aborting `signal` interrupts whatever it is running. */
export class DuckConnection {
  private readonly running = new Set<Promise<unknown>>();

  constructor(
    readonly handle: Connection,
    private readonly signal: AbortSignal,
  ) {}

  async run(sql: string): Promise<void> {
    await this.call(() => duckdb.query(this.handle, sql));
  }

  /** A query's columns, without running it. */
  async fields(sql: string): Promise<Field[]> {
    const statement = await this.call(() => duckdb.prepare(this.handle, sql));
    const fields = fieldsOf(statement);
    duckdb.destroy_prepare_sync(statement);
    return fields;
  }

  /** Runs a statement whose result is small and of carrier types. */
  async rows(sql: string): Promise<Value[][]> {
    const result = await this.call(() => duckdb.query(this.handle, sql));
    const types = Array.from({ length: duckdb.column_count(result) }, (_, index) =>
      sqlTypeOf(duckdb.column_logical_type(result, index)),
    );
    const builder = new BatchBuilder(types.map(carrierOf), Number.MAX_SAFE_INTEGER);
    for (let index = 0; index < duckdb.result_chunk_count(result); index++)
      append(builder, duckdb.result_get_chunk(result, index));
    return rowsOf(builder.finish(), types);
  }

  /** Runs a query a little ahead of its reader. Nothing else may use the connection until the last batch. */
  async *stream(sql: string): AsyncGenerator<Batch> {
    let statement = await this.call(() => duckdb.prepare(this.handle, sql));
    const types = fieldsOf(statement).map(({ type }) => type);
    const carriers = types.map(carrierOf);
    try {
      if (types.some((type, index) => !sameType(type, at(carriers, index)))) {
        const casts = types.map((type, index) => castSql(`c${index}`, type, at(carriers, index)));
        duckdb.destroy_prepare_sync(statement);
        statement = await this.call(() =>
          duckdb.prepare(this.handle, `SELECT ${casts.join(", ")} FROM ${asRelation(sql, types.length)}`),
        );
      }
      const result = await this.call(() => duckdb.execute_prepared_streaming(statement));
      yield* this.batchesOf(result, carriers);
      if (duckdb.result_return_type(result) === duckdb.ResultType.INVALID) await this.explainFailure(sql, types.length);
    } finally {
      await Promise.allSettled(this.running);
      duckdb.destroy_prepare_sync(statement);
    }
  }

  async close(): Promise<void> {
    await Promise.allSettled(this.running);
    duckdb.disconnect_sync(this.handle);
  }

  private async *batchesOf(result: Result, types: readonly SqlType[]): AsyncGenerator<Batch> {
    const builder = new BatchBuilder(types, BATCH_ROWS);
    const fetch = (): ReturnType<typeof duckdb.fetch_chunk> => this.call(() => duckdb.fetch_chunk(result));
    for (let chunk = await fetch(); chunk && duckdb.data_chunk_get_size(chunk) > 0; ) {
      const next = fetch();
      next.catch(() => undefined);
      append(builder, chunk);
      if (builder.isFull) yield builder.finish();
      chunk = await next;
    }
    if (builder.length > 0 && duckdb.result_return_type(result) !== duckdb.ResultType.INVALID) yield builder.finish();
  }

  /** The bindings end a stream that fails as if it were complete, and keep the reason to themselves. Running it again tells. */
  private async explainFailure(sql: string, columnCount: number): Promise<never> {
    await this.run(`SELECT max(hash(${positionalNames(columnCount).join(", ")})) FROM ${asRelation(sql, columnCount)}`);
    throw new BraidError("QUERY_FAILED", "DuckDB failed part of the way through the result, and gave no reason.");
  }

  private async call<T>(start: () => Promise<T>): Promise<T> {
    const { signal } = this;
    signal.throwIfAborted();
    // An interrupt that arrives before DuckDB has started is forgotten, so it is repeated.
    let timer: NodeJS.Timeout | undefined;
    const interrupt = (): void => {
      duckdb.interrupt(this.handle);
      timer ??= setInterval(interrupt, INTERRUPT_EVERY_MS);
    };
    signal.addEventListener("abort", interrupt);
    const work = start();
    this.running.add(work);
    try {
      return await work;
    } catch (error) {
      signal.throwIfAborted();
      throw duckError(error);
    } finally {
      this.running.delete(work);
      signal.removeEventListener("abort", interrupt);
      clearInterval(timer);
    }
  }
}

function append(builder: BatchBuilder, chunk: DataChunk): void {
  const size = duckdb.data_chunk_get_size(chunk);
  builder.reserve(size);
  for (const [index, column] of builder.columns.entries())
    vectorReader(duckdb.data_chunk_get_vector(chunk, index), size, column)(0, size, builder.length);
  builder.length += size;
}
