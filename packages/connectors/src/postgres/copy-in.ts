import { pipeline } from "node:stream/promises";
import { quoteIdentifier } from "@braid/parser";
import pg from "pg";
import { from as copyFrom } from "pg-copy-streams";
import type { LoadedColumn, Rows } from "../common/connector.js";
import type { Connection, TextRow } from "../sql/driver/connection.js";
import { COPY_SIGNATURE, COPY_TRAILER, rowEncoder } from "./encoders.js";
import { aboutColumn, prove, tryInput } from "./proof.js";
import { needsProof } from "./target.js";
import { constantsOf, countConstants, MONEY_POINT_SQL, textRows, valuesSql } from "./text-rows.js";
import { BINARY_TYPES, catalogOf } from "./types.js";

const STATEMENT_BYTES = 1 << 20;
/** A proof cannot run during a COPY, so such rows go in several. */
const PROVED_COPY_BYTES = 8 << 20;

/** COPY refuses views and row security, skips rules, and is not offered by every foreign table. */
const FACTS_SQL = `SELECT relkind IN ('r', 'p') AND NOT relhasrules AND NOT row_security_active(oid), ${MONEY_POINT_SQL}
  FROM pg_class WHERE oid = CAST($1 AS regclass)`;

function hasBinaryForm({ type, stored }: LoadedColumn): boolean {
  const { base, isArray } = catalogOf(stored);
  if (base === "numeric") return (type.id === "LIST" ? type.element : type).id !== "VARCHAR";
  // An enum's binary form is its label.
  return Object.hasOwn(BINARY_TYPES, base) || (base === "anyenum" && !isArray);
}

async function* binaryRows(columns: readonly LoadedColumn[], rows: Rows): AsyncGenerator<Buffer> {
  const encode = rowEncoder(columns.map(({ type, stored }) => ({ type, base: catalogOf(stored).base })));
  yield COPY_SIGNATURE;
  for await (const batch of rows.batches()) yield encode(batch);
  yield COPY_TRAILER;
}

/** Adds rows to one table, and counts those that the server says it stored. */
export class Load {
  private readonly into: string;

  constructor(
    private readonly client: pg.Client,
    private readonly table: string,
    private readonly columns: readonly LoadedColumn[],
  ) {
    this.into = `${table} (${columns.map(({ name }) => quoteIdentifier(name)).join(", ")})`;
  }

  async run(rows: Rows): Promise<number> {
    const { columns, query } = this;
    const [[canCopy, moneyPoint] = []] = await query(FACTS_SQL, [this.table]);
    const pieces = (bytes: number): AsyncIterable<Buffer> => textRows(columns, rows, moneyPoint ?? ".", bytes);
    if (canCopy === "t" && columns.every(hasBinaryForm)) return this.copy("binary", binaryRows(columns, rows));
    if (canCopy === "t" && !columns.some(({ stored }) => needsProof(stored)))
      return this.copy("text", pieces(STATEMENT_BYTES));
    let count = 0;
    for await (const lines of pieces(canCopy === "t" ? PROVED_COPY_BYTES : STATEMENT_BYTES)) {
      const constants = constantsOf(lines);
      await prove(query, columns, constants);
      count += await (canCopy === "t" ? this.copy("text", [lines]) : this.insert(constants));
    }
    return count;
  }

  private readonly query = async (text: string, values: string[] = []): Promise<TextRow[]> =>
    (await this.client.query<(string | null)[]>({ text, values, rowMode: "array" })).rows;

  private async copy(format: string, chunks: AsyncIterable<Buffer> | Iterable<Buffer>): Promise<number> {
    const stream = this.client.query(copyFrom(`COPY ${this.into} FROM STDIN (FORMAT ${format})`));
    await pipeline(chunks, stream).catch((error: unknown) => {
      const context = (error instanceof pg.DatabaseError && error.where) || "";
      const place = /^COPY .*?, line \d+, column (.*?)(?::\s"|$)/m.exec(context)?.[1];
      throw aboutColumn(
        error,
        this.columns.find(({ name }) => name === place),
      );
    });
    return stream.rowCount;
  }

  private async insert(rows: readonly string[][]): Promise<number> {
    const head = `INSERT INTO ${this.into} OVERRIDING SYSTEM VALUE `;
    const values = valuesSql(rows);
    try {
      return (await this.client.query(head + values)).rowCount ?? 0;
    } catch (error) {
      // The server points at the constant that it could not read, counting characters from one.
      const place = error instanceof pg.DatabaseError ? Number(error.position) - 1 - [...head].length : Number.NaN;
      if (!(place > 0)) throw error;
      const before = countConstants([...values].slice(0, place).join(""));
      throw aboutColumn(error, this.columns[before % this.columns.length]);
    }
  }
}

/** The rows as queries of constants, with their columns' names and types. */
export async function* inlineRows(
  connection: Connection,
  columns: readonly LoadedColumn[],
  rows: Rows,
): AsyncGenerator<string> {
  const query = (sql: string): Promise<TextRow[]> => connection.query(sql);
  const [[moneyPoint] = []] = await query(`SELECT ${MONEY_POINT_SQL}`);
  const typed = columns.map(
    ({ name, stored }, index) =>
      `CAST(column${index + 1} AS ${catalogOf(stored).declared}) AS ${quoteIdentifier(name)}`,
  );
  for await (const lines of textRows(columns, rows, moneyPoint ?? ".", STATEMENT_BYTES)) {
    const constants = constantsOf(lines);
    await prove(query, columns, constants);
    await tryInput(query, columns, constants);
    yield `SELECT ${typed.join(", ")} FROM (${valuesSql(constants)}) AS given`;
  }
}
