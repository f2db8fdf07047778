import { type Batch, carrierOf } from "@braid/connectors";
import { at, BraidError, type Field, quoteIdentifier, type SqlType, typeSql } from "@braid/parser";
import { type Appender, type DataChunk, duckdb } from "./bindings.js";
import { castSql, type DuckConnection } from "./connection.js";
import type { LocalDatabase } from "./database.js";
import { duckError } from "./errors.js";
import { writeVector } from "./vectors.js";

const CHUNK_ROWS = duckdb.vector_size();

export function dropLoadedSql(name: string): string {
  return `DROP VIEW IF EXISTS ${name}; DROP TABLE IF EXISTS ${name}_rows`;
}

/** Fills a new local table from batches. `name` is a view of it that has the fields' own names and types. */
export class Loader {
  private readonly chunk: DataChunk;

  private constructor(
    private readonly connection: DuckConnection,
    private readonly appender: Appender,
    private readonly carriers: readonly SqlType[],
  ) {
    this.chunk = duckdb.create_data_chunk(carriers.map((_, index) => duckdb.appender_column_type(appender, index)));
  }

  static async create(database: LocalDatabase, name: string, fields: readonly Field[]): Promise<Loader> {
    const carriers = fields.map(({ type }) => carrierOf(type));
    const declared = carriers.map((type, index) => `c${index} ${typeSql(type)}`);
    const exposed = fields.map(
      (field, index) => `${castSql(`c${index}`, at(carriers, index), field.type)} AS ${quoteIdentifier(field.name)}`,
    );
    const connection = await database.connect();
    try {
      await connection.run(
        `CREATE TABLE ${name}_rows (${declared.join(", ")}); CREATE VIEW ${name} AS SELECT ${exposed.join(", ")} FROM ${name}_rows`,
      );
      return new Loader(connection, duckdb.appender_create(connection.handle, null, `${name}_rows`), carriers);
    } catch (error) {
      await connection.close();
      throw error;
    }
  }

  append({ length, vectors }: Batch): void {
    const { chunk } = this;
    translatingErrors(() => {
      for (let start = 0; start < length; start += CHUNK_ROWS) {
        const count = Math.min(CHUNK_ROWS, length - start);
        duckdb.data_chunk_reset(chunk);
        for (const [index, type] of this.carriers.entries())
          writeVector(duckdb.data_chunk_get_vector(chunk, index), type, at(vectors, index), start, count);
        duckdb.data_chunk_set_size(chunk, count);
        duckdb.append_data_chunk(this.appender, chunk);
      }
    });
  }

  /** Runs `fill`, which appends the rows, and closes the loader whether or not it succeeds. */
  async fill<T>(fill: () => Promise<T>): Promise<T> {
    try {
      const result = await fill();
      translatingErrors(() => duckdb.appender_flush_sync(this.appender));
      return result;
    } finally {
      duckdb.data_chunk_reset(this.chunk);
      duckdb.appender_clear(this.appender);
      duckdb.appender_close_sync(this.appender);
      await this.connection.close();
    }
  }
}

function translatingErrors(work: () => void): void {
  try {
    work();
  } catch (error) {
    throw error instanceof BraidError ? error : duckError(error);
  }
}
