import { at, quoteIdentifier } from "@braid/parser";
import type { Database } from "better-sqlite3";
import { carrierOf } from "../columns/batch.js";
import { BatchBuilder, type VectorBuilder } from "../columns/builder.js";
import { inColumn, type Reply } from "../sql/workers/replies.js";
import { type Cell, cellWriter } from "./cells.js";
import type { Request, TableScan } from "./messages.js";
import { corrupt, type Leaf, Pages, readRowId, readVarint, varint } from "./pages.js";
import { type FieldDecoder, fieldDecoder, fieldSize } from "./records.js";

/** Reads a whole table from the file's own pages, since the driver would make a JavaScript value of every cell. */

type Stream = Request & { readonly kind: "stream" };

interface Layout {
  readonly root: number;
  readonly columns: readonly { readonly name: string; readonly type: string; readonly isRowId: boolean }[];
}

/** Undefined if the file alone does not hold the rows as they are read: a log, a view, a computed column. */
function layoutOf(database: Database, table: string): Layout | undefined {
  const root = database
    .prepare(`SELECT rootpage FROM main.sqlite_schema s, pragma_table_list l, pragma_journal_mode j, pragma_encoding e
      WHERE s.name = ? AND s.type = 'table' AND l.schema = 'main' AND l.name = s.name AND l.type = 'table' AND NOT l.wr
        AND j.journal_mode <> 'wal' AND e.encoding = 'UTF-8'`)
    .pluck()
    .get(table);
  const described = database.prepare("SELECT name, type, pk, hidden FROM pragma_table_xinfo(?, 'main')").all(table) as {
    name: string;
    type: string;
    pk: bigint;
    hidden: bigint;
  }[];
  if (!root || described.some(({ hidden, name }) => hidden > 0n || /^_rowid_$/i.test(name))) return undefined;
  // A primary key with no index of its own is the row id.
  const isIndexed = database.prepare("SELECT 1 FROM pragma_index_list(?, 'main') WHERE origin = 'pk'").get(table);
  const columns = described.map(({ name, type, pk }) => ({ name, type, isRowId: pk > 0n && !isIndexed }));
  return { root: Number(root), columns };
}

interface Target {
  /** Which field of a record it is. */
  readonly field: number;
  readonly isRowId: boolean;
  readonly builder: VectorBuilder;
  readonly decode: FieldDecoder;
  /** Stores a value that the record does not hold: its row id, or the default of a column that was added later. */
  readonly fill: (rowId: bigint, row: number) => void;
}

function targetsOf(database: Database, layout: Layout, scan: TableScan, batch: BatchBuilder): Target[] {
  return batch.columns.map((builder, index) => {
    const { name, isPadded } = at(scan.columns, index);
    const field = layout.columns.findIndex((column) => column.name === name);
    const { type, isRowId } = at(layout.columns, field);
    const hasRealAffinity = /REAL|FLOA|DOUB/i.test(type) && !/INT|CHAR|CLOB|TEXT|BLOB/i.test(type);
    const write = cellWriter(builder, true);
    const value = isPadded ? `rtrim(${quoteIdentifier(name)}, ' ')` : quoteIdentifier(name);
    let fallback: Cell | null | undefined;
    const fill = (rowId: bigint, row: number): void => {
      if (isRowId) fallback = rowId;
      else if (fallback === undefined) {
        const lookUp = database.prepare(`SELECT ${value} FROM main.${quoteIdentifier(scan.table)} WHERE _rowid_ = ?`);
        fallback = lookUp.pluck().get(rowId) as Cell | null;
      }
      if (fallback === null) builder.setNull(row);
      else write(fallback, row);
    };
    return { field, isRowId, builder, fill, decode: fieldDecoder(builder, { hasRealAffinity, isPadded }) };
  });
}

class RecordReader {
  private readonly serials: Uint32Array;
  private readonly starts: Int32Array;

  constructor(
    private readonly pages: Pages,
    private readonly targets: readonly Target[],
  ) {
    const fields = Math.max(...targets.map(({ field }) => field)) + 1;
    this.serials = new Uint32Array(fields);
    this.starts = new Int32Array(fields);
  }

  /** A cell is its record's length, its row id, and the record: a header of serial types, then their values. */
  read(leaf: Leaf["view"], cell: number, row: number): void {
    const { serials, starts, pages, targets } = this;
    const length = readVarint(leaf, cell);
    const rowIdAt = varint.end;
    readVarint(leaf, rowIdAt);
    const start = length > pages.mostLocal ? 0 : varint.end;
    const view = length > pages.mostLocal ? pages.spilled(leaf, varint.end, length) : leaf;
    const headerEnd = start + readVarint(view, start);
    let count = 0;
    let next = headerEnd;
    for (let position = varint.end; position < headerEnd && count < serials.length; count++) {
      let serial = view.getUint8(position++);
      if (serial > 0x7f) {
        serial = readVarint(view, position - 1);
        position = varint.end;
        if (serial > 0xffff_ffff) throw corrupt();
      }
      serials[count] = serial;
      starts[count] = next;
      next += fieldSize(serial);
    }
    if (next > start + length) throw corrupt();
    let current = 0;
    try {
      for (; current < targets.length; current++) {
        const target = targets[current] as Target;
        const { field } = target;
        if (target.isRowId || field >= count) target.fill(readRowId(leaf, rowIdAt), row);
        else if (serials[field] === 0) target.builder.setNull(row);
        else target.decode(view, starts[field] as number, serials[field] as number, row);
      }
    } catch (error) {
      throw inColumn(error, current);
    }
  }
}

function* batchesOf(
  database: Database,
  file: number,
  layout: Layout,
  scan: TableScan,
  stream: Stream,
): Generator<Reply, Reply> {
  const batch = new BatchBuilder(
    stream.columns.map(({ type }) => carrierOf(type)),
    stream.batchRows,
  );
  const pages = new Pages(file);
  const reader = new RecordReader(pages, targetsOf(database, layout, scan, batch));
  for (const { view, cells } of pages.leaves(layout.root, scan.rowIds)) {
    for (let done = 0; done < cells.length; ) {
      const end = Math.min(cells.length, done + batch.room);
      batch.reserve(end - done);
      for (; done < end; done++) reader.read(view, cells[done] as number, batch.length++);
      if (batch.isFull) yield { batch: batch.finish() };
    }
  }
  return batch.length > 0 ? { batch: batch.finish(), done: true } : { done: true };
}

/** The batches of a stream that is a scan, or those of `otherwise` where the table cannot be read in this way. */
export function* scanTable(
  database: Database,
  file: number,
  scan: TableScan,
  stream: Stream,
  otherwise: () => Generator<Reply, Reply>,
): Generator<Reply, Reply> {
  // The transaction's first read takes a lock that keeps writers out of the file.
  database.exec("SAVEPOINT braid_scan");
  try {
    const layout = layoutOf(database, scan.table);
    const hasColumns = scan.columns.every(({ name }) => layout?.columns.some((column) => column.name === name));
    return yield* layout && hasColumns ? batchesOf(database, file, layout, scan, stream) : otherwise();
  } finally {
    database.exec("RELEASE braid_scan");
  }
}
