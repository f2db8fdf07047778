import { mkdir, realpath } from "node:fs/promises";
import { basename, join, relative } from "node:path";
import { at, BraidError, type Field, sameType } from "@braid/parser";
import { exposedFields } from "@braid/planner";
import type { Rows, TargetColumn, WriteRequest } from "../connector.js";
import type { FileTable } from "./describe.js";
import { readablePath } from "./hive-partitions.js";
import { dataFilesIn, findEntry, namesIn, pathSegment, tablesIn } from "./layout.js";
import { gatherKeyedRows, mergedRows } from "./merge.js";
import { stageReceipts } from "./receipts.js";
import { type FileShape, shapeOfNewTable, shapeOfTable, targetColumn } from "./shape.js";
import { joinFiles } from "./single-file.js";
import { flush, type Journal, Staging } from "./staging.js";
import { NOTES_FILE, writeNotes } from "./table-notes.js";
import { writeParts } from "./write-parts.js";

const DATA = "data";

type Changes = Omit<Journal, "table">;

/** One write. New files are made in a staging folder, and a journal then swaps them all into the table. */
class FileWrite {
  private readonly existing: FileTable | undefined;
  /** The table whose columns and format the new files take, unless it is made anew. */
  private readonly kept: FileTable | undefined;
  private readonly filled: readonly TargetColumn[];

  constructor(
    private readonly database: string,
    private readonly name: string,
    private readonly staging: Staging,
    private readonly request: WriteRequest,
    /** The table as it is at this moment. */
    private readonly current: () => Promise<FileTable | undefined>,
  ) {
    this.existing = request.existing as FileTable | undefined;
    this.kept = request.strategy === "overwrite" && request.clearing === "recreate" ? undefined : this.existing;
    this.filled = request.columns.map((column) =>
      targetColumn(column, this.kept, (this.kept ?? request.creation).partitionedBy),
    );
  }

  async run(): Promise<number> {
    const { request, staging, kept, filled, name } = this;
    const given = (request.rows as NonNullable<WriteRequest["rows"]>)(filled);
    const keyed = request.keys.length > 0 ? await gatherKeyedRows(given, request) : undefined;
    let count: number;
    let changes: Changes;
    if (keyed && kept) {
      // The old rows are read only once no other writer can change them.
      await staging.claim(name, request.signal);
      const table = this.unchanged(await this.current());
      const merged = await mergedRows(table, keyed, filled, request);
      const shape = shapeOfTable(table, filled, false);
      await this.writeParts(shape, exposedFields(table), request.host.rowsOf(merged.sql));
      [count, changes] = [merged.count, await this.replacing(table, shape)];
    } else {
      const shape = kept ? shapeOfTable(kept, filled, request.strategy === "insert") : shapeOfNewTable(request);
      count = await this.writeParts(shape, filled, keyed ? request.host.rowsOf(`FROM ${keyed}`) : given);
      await staging.claim(name, request.signal);
      changes = await this.changesFor(await this.current(), shape, count);
    }
    const receipts = await stageReceipts(staging, request.receipts);
    request.signal.throwIfAborted();
    await staging.commit({ table: name, moves: [...changes.moves, ...receipts], removals: changes.removals });
    return count;
  }

  private async changesFor(table: FileTable | undefined, shape: FileShape, count: number): Promise<Changes> {
    const { request, existing, kept } = this;
    if (!table && !kept) return this.creating(shape);
    // A table that another writer has just made, with the same columns, is one to add to.
    if (
      table &&
      !existing &&
      (request.creation.exclusive || request.keys.length > 0 || !sameFields(exposedFields(table), request.columns))
    ) {
      throw new BraidError("ALREADY_EXISTS", `${request.label} was created by another writer in the meantime.`, {
        dataset: request.label,
      });
    }
    const current = kept ? this.unchanged(table) : (table as FileTable);
    if (request.strategy === "overwrite") return this.replacing(current, shape);
    return count > 0 ? this.adding(current, shape) : { moves: [], removals: [] };
  }

  private unchanged(table: FileTable | undefined): FileTable {
    const names = (each: FileTable | undefined): string =>
      JSON.stringify([each?.format, each?.partitionedBy, each?.columns.map(({ name }) => name)]);
    if (table && names(table) === names(this.kept)) return table;
    throw new Error("another writer has dropped it or changed its columns");
  }

  private async writeParts(shape: FileShape, filled: readonly Field[], rows: Rows): Promise<number> {
    const { staging } = this;
    await mkdir(staging.path(DATA));
    const count = await writeParts(
      staging.path(DATA),
      `part-${Date.now().toString(36)}-${staging.id}`,
      shape,
      filled,
      rows,
      this.request.host,
    );
    await Promise.all((await this.parts()).map((part) => flush(staging.path(DATA, part))));
    return count;
  }

  private parts(): Promise<string[]> {
    return dataFilesIn(this.staging.path(DATA));
  }

  /** Notes go with a table whose files cannot say everything: its partitions' types, or types that Parquet lacks. */
  private async stageNotes(columns: readonly Field[], { fields, partitionedBy }: FileShape): Promise<string[]> {
    if (partitionedBy.length === 0 && sameFields(columns, fields)) return [];
    await writeNotes(this.staging.path(DATA), {
      columns: columns.map(({ name, type }) => ({ name, type })),
      partitionedBy,
    });
    await flush(this.staging.path(DATA, NOTES_FILE));
    return [NOTES_FILE];
  }

  private into(folder: string, files: readonly string[]): Journal["moves"] {
    return files.map((file) => ({ from: this.staging.relative(DATA, file), to: join(folder, readablePath(file)) }));
  }

  private async creating(shape: FileShape): Promise<Changes> {
    const files = [...(await this.stageNotes(this.request.columns, shape)), ...(await this.parts())];
    // A folder with no data files is no table yet.
    const folder = findEntry(this.name, await tablesIn(this.database))?.name;
    const isWhole = folder === undefined && files.every((file) => readablePath(file) === file);
    return {
      moves: isWhole ? [{ from: this.staging.relative(DATA), to: this.name }] : this.into(folder ?? this.name, files),
      removals: [],
    };
  }

  private async adding(table: FileTable, shape: FileShape): Promise<Changes> {
    if (table.entry.isFolder) return { moves: this.into(basename(table.entry.path), await this.parts()), removals: [] };
    return this.asOneFile(table, true, shape);
  }

  private async replacing(table: FileTable, shape: FileShape): Promise<Changes> {
    const own = basename(table.entry.path);
    if (!table.entry.isFolder && this.kept) return this.asOneFile(table, false, shape);
    const notes = !this.kept
      ? await this.stageNotes(this.request.columns, shape)
      : table.partitionedBy.length > 0
        ? await this.stageNotes(exposedFields(table), shape)
        : [];
    const files = [...notes, ...(await this.parts())];
    if (!table.entry.isFolder) return { moves: this.into(this.name, files), removals: [own] };
    const staleNotes =
      this.kept || notes.length > 0 ? [] : (await namesIn(table.entry.path)).filter((name) => name === NOTES_FILE);
    return { moves: this.into(own, files), removals: [...table.files, ...staleNotes].map((file) => join(own, file)) };
  }

  private async asOneFile({ entry }: FileTable, keepsRows: boolean, shape: FileShape): Promise<Changes> {
    const { staging } = this;
    const parts = (await this.parts()).map((part) => staging.path(DATA, part));
    await joinFiles(entry.path, keepsRows, parts, staging.path("joined"), shape, this.request.host);
    await flush(staging.path("joined"));
    return {
      moves: [
        { from: staging.relative("joined"), to: relative(await realpath(this.database), await realpath(entry.path)) },
      ],
      removals: [],
    };
  }
}

function sameFields(a: readonly Field[], b: readonly Field[]): boolean {
  return (
    a.length === b.length &&
    a.every(({ name, type }, index) => name === at(b, index).name && sameType(type, at(b, index).type))
  );
}

export async function writeFiles(
  database: string,
  request: WriteRequest,
  current: () => Promise<FileTable | undefined>,
): Promise<number> {
  const name = request.existing?.name.table ?? pathSegment(request.name.table, request.label);
  const staging = await Staging.open(database);
  try {
    return await new FileWrite(database, name, staging, request, current).run();
  } finally {
    await staging.close();
  }
}

/** The table leaves in one rename, and goes with the staging folder. */
export async function dropFiles(database: string, { name, entry }: FileTable, signal: AbortSignal): Promise<void> {
  const staging = await Staging.open(database);
  try {
    await staging.claim(name.table, signal);
    await staging.take(entry.path);
  } finally {
    await staging.close();
  }
}
