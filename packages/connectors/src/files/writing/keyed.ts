import { at, type Field, quoteIdentifier, quoteString } from "@braid/parser";
import { exposedFields } from "@braid/planner";
import type { Rows, WriteRequest } from "../../common/connector.js";
import type { FileTable } from "../describe.js";
import { partitionValuesOf } from "../hive-partitions.js";
import type { Edits, FormatWriter } from "./format-writer.js";
import { castTo } from "./sql.js";

/** An update or upsert of `table` from `source`. Rows are changed where they are, unless that takes them to another partition. */
export class KeyedWrite {
  private readonly columns: readonly Field[];
  private readonly keys: readonly Field[];
  /** How the table's rows, as `t`, meet the source's, as `s`. */
  private readonly match: string;

  constructor(
    private readonly table: FileTable,
    private readonly source: string,
    private readonly filled: readonly Field[],
    private readonly request: WriteRequest,
  ) {
    this.columns = exposedFields(table);
    this.keys = this.columns.filter(({ name }) => request.keys.includes(name));
    this.match = this.keys.map((key) => `${this.old(key)} = ${this.fresh(key)}`).join(" AND ");
  }

  /** How many of the table's rows change, and how many are added. */
  async counts(): Promise<{ changed: number; added: number }> {
    const { table, source, match, request } = this;
    await request.host.load(table);
    const changed =
      request.setColumns.length > 0
        ? `(SELECT count(*) FROM ${table.sql} AS t SEMI JOIN ${source} AS s ON ${match})`
        : "0";
    const added = request.strategy === "upsert" ? `(SELECT count(*) ${this.unmatched})` : "0";
    const [[first, second] = []] = await request.host.rows(`SELECT ${changed}, ${added}`);
    return { changed: Number(first), added: Number(second) };
  }

  /** Rows that the table lacks, with the written columns. */
  get added(): Rows {
    return this.request.host.rowsOf(`SELECT s.* ${this.unmatched}`);
  }

  /** Rows that go to another partition, whole. Undefined if there can be none. */
  get moved(): { readonly columns: readonly Field[]; readonly rows: Rows } | undefined {
    const { table, source, match, request } = this;
    const leaves = this.leaves((column) => this.old(column));
    if (leaves === "false") return undefined;
    const columns = this.columns.map((column) => (this.isSet(column) ? at(this.filled, this.placeOf(column)) : column));
    const values = columns.map(
      (column, index) => `${this.isSet(column) ? this.fresh(column) : this.old(column)} AS c${index}`,
    );
    return {
      columns,
      rows: request.host.rowsOf(
        `SELECT ${values.join(", ")} FROM ${table.sql} AS t JOIN ${source} AS s ON ${match} WHERE ${leaves}`,
      ),
    };
  }

  /** What changes in one file, and in how many rows. It holds until the next file's is asked for. */
  async editsOf(file: string, path: string, writer: FormatWriter): Promise<{ edits: Edits; count: number }> {
    const { table, source, request } = this;
    const folder = table.entry.isFolder ? partitionValuesOf(file) : new Map<string, string | null>();
    const inFolder = (column: Field): string => {
      const text = folder.get(column.name) ?? undefined;
      return castTo(column, text === undefined ? undefined : quoteString(text));
    };
    const stored = this.keys.filter(({ name }) => !table.partitionedBy.includes(name));
    const match = this.keys.map(
      (key) => `${stored.includes(key) ? `t.k${stored.indexOf(key)}` : inFolder(key)} = ${this.fresh(key)}`,
    );
    const sql = `${source}_edits`;
    const [[count] = []] = await request.host.rows(
      `CREATE OR REPLACE TEMP TABLE ${sql} AS SELECT t.braid_row, ${this.leaves(inFolder)} AS braid_leaves, s.*
        FROM ${await writer.keysOf(path, stored)} AS t JOIN ${source} AS s ON ${match.join(" AND ")}`,
    );
    const set = this.filled.filter((column) => this.isSet(column) && !table.partitionedBy.includes(column.name));
    return {
      edits: { sql, columns: set.map((column) => ({ ...column, value: `c${this.placeOf(column)}` })) },
      count: Number(count),
    };
  }

  private get unmatched(): string {
    return `FROM ${this.source} AS s ANTI JOIN ${this.table.sql} AS t ON ${this.match}`;
  }

  private leaves(old: (column: Field) => string): string {
    const set = this.columns.filter((column) => this.isSet(column) && this.table.partitionedBy.includes(column.name));
    return set.map((column) => `${old(column)} IS DISTINCT FROM ${this.fresh(column)}`).join(" OR ") || "false";
  }

  private isSet({ name }: Field): boolean {
    return this.request.setColumns.includes(name);
  }

  private placeOf(column: Field): number {
    return this.filled.findIndex(({ name }) => name === column.name);
  }

  private fresh(column: Field): string {
    return `s.c${this.placeOf(column)}`;
  }

  private old(column: Field): string {
    return castTo(column, `t.${quoteIdentifier(column.name)}`);
  }
}
