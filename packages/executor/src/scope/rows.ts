import { type Batch, byteLengthOf, type Host, type Rows } from "@braid/connectors";
import { at, type Field } from "@braid/parser";
import { positionalNames } from "../duckdb/connection.js";
import { dropLoadedSql, Loader } from "../duckdb/loader.js";
import type { Workspace } from "./workspace.js";

/** How much of a stream is in DuckDB at once. A part that becomes a file is larger than one that is only converted. */
const FILE_PART_BYTES = 32 << 20;
const CONVERTED_PART_BYTES = 8 << 20;

type Source = { readonly relation: string } | { readonly batches: AsyncIterable<Batch> };

/** A query's rows, either in DuckDB or streaming past it. They can be read once. */
export class QueryRows implements Rows {
  private constructor(
    readonly fields: readonly Field[],
    private readonly source: Source,
    private readonly local: Workspace,
    /** An expression for each column, if they are not the source's own. */
    private readonly conversions?: readonly string[],
  ) {}

  static local(fields: readonly Field[], relation: string, local: Workspace): QueryRows {
    return new QueryRows(fields, { relation }, local);
  }

  static streamed(fields: readonly Field[], batches: AsyncIterable<Batch>, local: Workspace): QueryRows {
    return new QueryRows(fields, { batches: local.lifetime.unread.watching(batches) }, local);
  }

  converted(conversions: readonly string[]): Rows {
    return conversions.every((sql, index) => sql === `c${index}`)
      ? this
      : new QueryRows(this.fields, this.source, this.local, conversions);
  }

  /** The same rows, read to their end into a local table. */
  async buffered(): Promise<QueryRows> {
    const { source, local, fields } = this;
    if ("relation" in source) return this;
    const table = local.newTableName();
    const loader = await Loader.create(local.database, table, this.positionalFields());
    const fill = async (): Promise<void> => {
      for await (const batch of source.batches) {
        local.lifetime.signal.throwIfAborted();
        loader.append(batch);
      }
    };
    await local.lifetime.track(loader.fill(fill));
    return QueryRows.local(fields, table, local);
  }

  /** Rows of other types, which `conversions` compute from these. */
  async recast(fields: readonly Field[], conversions: readonly string[]): Promise<QueryRows> {
    const { relation } = (await this.buffered()).source as { readonly relation: string };
    return QueryRows.local(
      fields,
      `(SELECT ${conversions.map((sql, index) => `${sql} AS c${index}`).join(", ")} FROM ${relation})`,
      this.local,
    );
  }

  /** Lets `handle` look at a stream's error, and throw a better one. */
  onFailure(handle: (error: unknown) => Promise<void>): QueryRows {
    const { source } = this;
    if (!("batches" in source)) return this;
    async function* batches(stream: AsyncIterable<Batch>): AsyncGenerator<Batch> {
      try {
        yield* stream;
      } catch (error) {
        await handle(error);
        throw error;
      }
    }
    return QueryRows.streamed(this.fields, batches(source.batches), this.local);
  }

  async *parts(partBytes = FILE_PART_BYTES): AsyncGenerator<string> {
    const { source, conversions } = this;
    const select = conversions?.map((sql, index) => `${sql} AS c${index}`).join(", ");
    for await (const part of "relation" in source ? [source.relation] : this.stage(source.batches, partBytes)) {
      yield select ? `(SELECT ${select} FROM ${part})` : part;
    }
  }

  async *batches(select?: readonly string[]): AsyncGenerator<Batch> {
    if ("batches" in this.source && !select && !this.conversions) {
      yield* this.source.batches;
      return;
    }
    for await (const part of this.parts(CONVERTED_PART_BYTES))
      yield* this.local.duck.stream(`SELECT ${select?.join(", ") ?? "*"} FROM ${part}`);
  }

  /** Runs the query to its end, and returns how many rows it had. */
  async discard(): Promise<number> {
    let count = 0;
    for await (const { length } of this.batches()) count += length;
    return count;
  }

  private positionalFields(): Field[] {
    const names = positionalNames(this.fields.length);
    return this.fields.map(({ type }, index) => ({ name: at(names, index), type }));
  }

  /** Loads a stream into one small table after another. The next fills while the last is in use. */
  private async *stage(batches: AsyncIterable<Batch>, partBytes: number): AsyncGenerator<string> {
    const { local } = this;
    const iterator = batches[Symbol.asyncIterator]();
    const fields = this.positionalFields();
    const tables = [local.newTableName(), local.newTableName()];
    const fill = async (table: string): Promise<{ isLast: boolean; isEmpty: boolean }> => {
      const loader = await Loader.create(local.database, table, fields);
      return loader.fill(async () => {
        for (let bytes = 0; bytes < partBytes; ) {
          const next = await iterator.next();
          if (next.done) return { isLast: true, isEmpty: bytes === 0 };
          loader.append(next.value);
          bytes += byteLengthOf(next.value.vectors) + 1;
        }
        return { isLast: false, isEmpty: false };
      });
    };
    let filling = local.lifetime.track(fill(at(tables, 0)));
    for (let index = 0; ; index++) {
      const { isLast, isEmpty } = await filling;
      if (!isLast) filling = local.lifetime.track(fill(at(tables, (index + 1) % 2)));
      if (!isEmpty || index === 0) yield at(tables, index % 2);
      if (isLast) return;
      await local.duck.run(dropLoadedSql(at(tables, index % 2)));
    }
  }
}

/** The workspace as connectors see it. */
export function hostOf(local: Workspace): Host {
  return {
    fields: (sql) => local.duck.fields(sql),
    rows: (sql) => local.duck.rows(sql),
    rowsOf: (sql) => QueryRows.local([], `(${sql})`, local),
    newTableName: () => local.newTableName(),
    load: (table) => local.load(table),
  };
}
