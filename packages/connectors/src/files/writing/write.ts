import { chmod, realpath, stat, writeFile } from "node:fs/promises";
import { basename, dirname, join, relative } from "node:path";
import { at, BraidError, type Field } from "@braid/parser";
import { exposedFields } from "@braid/planner";
import type { Rows, TargetColumn, WriteRequest } from "../../common/connector.js";
import { holdRows } from "../../sql/writing/incoming.js";
import { isRecreated } from "../../sql/writing/target-checks.js";
import type { FileTable } from "../describe.js";
import { partitionColumns } from "../hive-partitions.js";
import { findEntry, pathSegment, tablesIn } from "../layout.js";
import { sameFields } from "../reading.js";
import { stageReceipts } from "../receipts.js";
import { flush, type Journal, Staging } from "../staging.js";
import { NOTES_FILE, notesInFooter, notesText } from "../table-notes.js";
import { placing } from "./folder-names.js";
import type { Contents, FormatWriter } from "./format-writer.js";
import { KeyedWrite } from "./keyed.js";
import { newParquetWriter } from "./parquet.js";
import { checkPartitioning, targetColumn } from "./target-columns.js";
import { writeParts } from "./write-parts.js";
import { pathOf, writerFor } from "./writers.js";

const DATA = "data";
/** What an earlier write added to the name of a file that it changed. */
const REVISION = /(\.braid-[\da-f]+)?((\.\w+)?(\.gz)?)$/i;

type Changes = Omit<Journal, "table">;

const NO_CHANGES: Changes = { moves: [], removals: [] };

/** One write. New files are made in a staging folder, and a journal then swaps them all into the table. */
class FileWrite {
  private readonly existing: FileTable | undefined;
  /** The table whose columns and format the new files take, unless it is made anew. */
  private readonly kept: FileTable | undefined;
  private readonly filled: readonly TargetColumn[];
  private readonly partitionedBy: readonly string[];
  /** The files of new rows, within the staged data. */
  private readonly parts: string[] = [];
  private rewritten = 0;

  constructor(
    private readonly database: string,
    private readonly name: string,
    private readonly staging: Staging,
    private readonly request: WriteRequest,
    /** The table as it is at this moment. */
    private readonly current: () => Promise<FileTable | undefined>,
  ) {
    this.existing = request.existing as FileTable | undefined;
    this.kept = isRecreated(request) ? undefined : this.existing;
    this.partitionedBy = (this.kept ?? request.creation).partitionedBy;
    this.filled = request.columns.map((column) => targetColumn(column, this.kept, this.partitionedBy));
  }

  async run(): Promise<number> {
    const { request, staging, kept, filled, name } = this;
    const given = (request.rows as NonNullable<WriteRequest["rows"]>)(filled);
    const keyed = request.keys.length > 0 ? await holdRows(given, request) : undefined;
    const { count, changes } =
      keyed && kept ? await this.merge(keyed) : await this.add(keyed ? request.host.rowsOf(`FROM ${keyed}`) : given);
    await Promise.all(this.parts.map((part) => flush(staging.path(DATA, part))));
    const receipts = await stageReceipts(staging, request.receipts);
    request.signal.throwIfAborted();
    await staging.commit({ table: name, moves: [...changes.moves, ...receipts], removals: changes.removals });
    return count;
  }

  private async add(rows: Rows): Promise<{ count: number; changes: Changes }> {
    const { request, kept, filled } = this;
    if (!kept) checkPartitioning(request);
    const writer = kept
      ? await this.writerOfKept(kept)
      : newParquetWriter(request.columns, this.partitionedBy, request.host);
    const count = await this.writeParts(writer, filled, rows);
    return { count, changes: await this.changesFor(await this.takeTurn(), writer, count) };
  }

  /** Becomes the table's only writer, and returns it as it then is. */
  private async takeTurn(): Promise<FileTable | undefined> {
    const { basis, signal } = this.request;
    await this.staging.claim(this.name, signal);
    const table = await this.current();
    if (basis && basis.value !== table?.version)
      throw new Error("another writer changed it while the query was reading it. Nothing was written. Run it again.");
    return table;
  }

  /** The files that new ones are to be like can go at any moment, with another writer's commit. */
  private async writerOfKept(table: FileTable): Promise<FormatWriter> {
    try {
      return await writerFor(table, this.filled, this.request, this.staging.path("scratch"));
    } catch (error) {
      const now = this.unchanged(await this.current());
      if (now.files.join() === table.files.join()) throw error;
      return this.writerOfKept(now);
    }
  }

  private async merge(source: string): Promise<{ count: number; changes: Changes }> {
    const { request, filled } = this;
    // The old rows are read only once no other writer can change them.
    const table = this.unchanged(await this.takeTurn());
    const keyed = new KeyedWrite(table, source, filled, request);
    const { changed, added } = await keyed.counts();
    const moved = changed > 0 ? keyed.moved : undefined;
    const writer = await writerFor(table, moved?.columns ?? filled, request, this.staging.path("scratch"));
    if (added > 0) await this.writeParts(writer, filled, keyed.added);
    if (moved) await this.writeParts(writer, moved.columns, moved.rows);

    const all: Changes[] = [];
    let found = 0;
    for (const file of changed > 0 ? table.dataFiles : []) {
      const { edits, count } = await keyed.editsOf(file, pathOf(table, file), writer);
      found += count;
      if (count > 0) all.push(await this.rewrite(table, file, writer, { keepsRows: true, edits }));
    }
    if (found !== changed)
      throw new Error(`${changed} of its rows match, but ${found} were found in its files. Nothing was written.`);
    // A table of one file has had its new rows added along with the edits.
    if (this.parts.length > 0 && (table.entry.isFolder || found === 0)) all.push(await this.adding(table, writer));
    const changes = { moves: all.flatMap(({ moves }) => moves), removals: all.flatMap(({ removals }) => removals) };
    return { count: changed + added, changes };
  }

  private async changesFor(table: FileTable | undefined, writer: FormatWriter, count: number): Promise<Changes> {
    const { request, existing, kept } = this;
    if (!table && !kept) return this.creating();
    // A table that another writer has just made, with the same columns, is one to add to.
    if (table && !existing && (request.creation.exclusive || request.keys.length > 0 || !this.isAsCreated(table))) {
      throw new BraidError("ALREADY_EXISTS", `${request.label} was created by another writer in the meantime.`, {
        dataset: request.label,
      });
    }
    const current = kept ? this.unchanged(table) : (table as FileTable);
    if (request.strategy === "overwrite") return this.replacing(current, writer);
    return count > 0 ? this.adding(current, writer) : NO_CHANGES;
  }

  private isAsCreated(table: FileTable): boolean {
    const isAlike =
      table.entry.isFolder && table.format === "parquet" && table.partitionedBy.join() === this.partitionedBy.join();
    return isAlike && sameFields(exposedFields(table), this.request.columns);
  }

  private unchanged(table: FileTable | undefined): FileTable {
    // The types of a text file are only what its values look like, so another writer's rows can change them.
    const outline = (each: FileTable | undefined): string => {
      const isTyped = each?.format === "parquet" || each?.format === "arrow";
      const columns = each?.columns.map(({ name, type }) => [
        name,
        isTyped && !each.partitionedBy.includes(name) && type,
      ]);
      return JSON.stringify([each?.format, each?.entry.isFolder, each?.partitionedBy, columns]);
    };
    if (table && outline(table) === outline(this.kept)) return table;
    throw new Error("another writer has dropped it or changed its columns");
  }

  private async writeParts(writer: FormatWriter, filled: readonly Field[], rows: Rows): Promise<number> {
    const { staging, partitionedBy } = this;
    const stem = `part-${Date.now().toString(36)}-${staging.id}${this.parts.length > 0 ? "-moved" : ""}`;
    const place = placing(partitionedBy, this.kept?.dataFiles ?? []);
    const { count, parts } = await writeParts(
      { folder: staging.path(DATA), stem, partitionedBy, place },
      writer,
      filled,
      rows,
    );
    if (this.kept?.entry.isFolder ?? true) await writer.adopt(parts.map((part) => staging.path(DATA, part)));
    for (const part of parts) this.parts.push(part);
    return count;
  }

  /** A table gets a file of notes if it needs them, and has no new part that carries them. */
  private async stageNotes(columns: readonly Field[]): Promise<string[]> {
    const folder = this.staging.path(DATA);
    const text = notesText(columns, this.partitionedBy);
    if (text === undefined || (await notesInFooter(folder, this.parts, this.request.host))) return [];
    await writeFile(join(folder, NOTES_FILE), text, { flush: true });
    return [NOTES_FILE];
  }

  /** Whether the new parts alone would give the table's partitions and their types, as its old ones did. */
  private speaksForItself(table: FileTable): boolean {
    const partitions = exposedFields(table).filter(({ name }) => table.partitionedBy.includes(name));
    return !table.hasNotes && sameFields(partitionColumns(this.parts), partitions);
  }

  private into(folder: string, files: readonly string[]): Journal["moves"] {
    return files.map((file) => ({ from: this.staging.relative(DATA, file), to: join(folder, file) }));
  }

  private async creating(): Promise<Changes> {
    const files = [...(await this.stageNotes(this.request.columns)), ...this.parts];
    // A folder with no data files is no table yet.
    const folder = findEntry(this.name, await tablesIn(this.database))?.name;
    const whole = [{ from: this.staging.relative(DATA), to: this.name }];
    return { moves: folder === undefined ? whole : this.into(folder, files), removals: [] };
  }

  private async adding(table: FileTable, writer: FormatWriter): Promise<Changes> {
    if (!table.entry.isFolder) return this.rewrite(table, at(table.files, 0), writer, { keepsRows: true });
    const own = basename(table.entry.path);
    // A table's first parts take over its notes.
    const takesOver =
      table.dataFiles.length === 0 && (await notesInFooter(this.staging.path(DATA), this.parts, this.request.host));
    return { moves: this.into(own, this.parts), removals: takesOver ? [join(own, NOTES_FILE)] : [] };
  }

  private async replacing(table: FileTable, writer: FormatWriter): Promise<Changes> {
    const own = basename(table.entry.path);
    if (!table.entry.isFolder && this.kept)
      return this.rewrite(table, at(table.files, 0), writer, { keepsRows: false });
    const columns = this.kept ? exposedFields(table) : this.request.columns;
    const notes = this.kept && this.speaksForItself(table) ? [] : await this.stageNotes(columns);
    const files = [...notes, ...this.parts];
    if (!table.entry.isFolder) return { moves: this.into(this.name, files), removals: [own] };
    const staleNotes = notes.length > 0 ? [] : [NOTES_FILE];
    return { moves: this.into(own, files), removals: [...table.files, ...staleNotes].map((file) => join(own, file)) };
  }

  /** In a folder the new file gets a new name, so that a reader fails rather than takes some files old and some new. */
  private async rewrite(
    table: FileTable,
    file: string,
    writer: FormatWriter,
    contents: Omit<Contents, "parts">,
  ): Promise<Changes> {
    const { staging } = this;
    const { isFolder } = table.entry;
    const [original, draft] = [pathOf(table, file), `rewritten-${this.rewritten++}`];
    const parts = isFolder ? [] : this.parts.map((part) => staging.path(DATA, part));
    await writer.rewrite(original, staging.path(draft), { ...contents, parts });
    await chmod(staging.path(draft), (await stat(original)).mode);
    await flush(staging.path(draft));
    const old = isFolder
      ? join(basename(table.entry.path), file)
      : relative(await realpath(this.database), await realpath(original));
    const renamed = old.replace(
      REVISION,
      (_, __, extension: string) => `.braid-${staging.id}${extension || `.${writer.extension}`}`,
    );
    // Hadoop's readers check a file against the sum that was saved beside it.
    const checksum = join(dirname(old), `.${basename(old)}.crc`);
    return {
      moves: [{ from: staging.relative(draft), to: isFolder ? renamed : old }],
      removals: isFolder ? [old, checksum] : [checksum],
    };
  }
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
