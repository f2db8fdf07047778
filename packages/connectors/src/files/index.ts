import { dirname, join } from "node:path";
import { at, BraidError, type ErrorCode, messageOf, sameName } from "@braid/parser";
import type {
  Connector,
  DescribeRequest,
  SourceTable,
  SystemSettings,
  WantedName,
  WriteRequest,
} from "../common/connector.js";
import { pathAndParameters } from "../common/urls.js";
import { describeFiles, type FileTable } from "./describe.js";
import { plainFilesIn, refuseNamesake, refuseOwnedAbove } from "./foreign.js";
import { databasesIn, type Entry, entriesOf, findEntry, formatOf, pathSegment, stemOf, tablesIn } from "./layout.js";
import { describePath } from "./paths.js";
import { hasReceipt } from "./receipts.js";
import { settle } from "./staging.js";
import { dropFiles, writeFiles } from "./writing/write.js";

const DEFAULT_DATABASE = "default";

/** The files are a whole version of a table if they are the same before and after a moment with no commit. */
async function currentFiles(
  database: Entry,
  table: string,
  { label, signal }: DescribeRequest,
): Promise<{ entry?: Entry | undefined; files: readonly string[] }> {
  for (let previous: string | undefined; ; ) {
    await settle(database.path, table, signal);
    const listed = (await tablesIn(database.path)).filter((entry) => sameName(entry.name, table));
    const files = await Promise.all(
      listed.map(({ isFolder, path }) => (isFolder ? plainFilesIn(path, label) : [path])),
    );
    if (JSON.stringify([listed, files]) === previous) {
      const entry = findEntry(table, listed);
      return { entry, files: entry ? at(files, listed.indexOf(entry)) : [] };
    }
    previous = JSON.stringify([listed, files]);
  }
}

/** A folder of databases, each a folder of tables. DuckDB reads the files where they are. */
class FileSystem implements Connector {
  readonly capabilities = ["partitionFolders"] as const;

  constructor(
    readonly system: string,
    private readonly root: string,
  ) {}

  async listDatabases(): Promise<string[]> {
    return (await databasesIn(this.root)).map(({ name }) => name);
  }

  async listTables(database: string): Promise<string[]> {
    const folder = await this.findDatabase(database);
    return folder ? (await tablesIn(folder.path)).map(({ name }) => name) : [];
  }

  describe(name: WantedName, request: DescribeRequest): Promise<FileTable | undefined> {
    return this.reporting("SOURCE_FAILED", `Cannot read ${request.label}`, request, () => this.find(name, request));
  }

  describePath(path: string, request: DescribeRequest): Promise<SourceTable> {
    return this.reporting("SOURCE_FAILED", `Cannot read ${request.label}`, request, () => describePath(path, request));
  }

  write(request: WriteRequest): Promise<number> {
    return this.reporting("WRITE_FAILED", `Cannot write to ${request.label}`, request, async () => {
      const { database = DEFAULT_DATABASE } = request.name;
      const folder = (await this.findDatabase(database))?.path ?? join(this.root, pathSegment(database, request.label));
      return writeFiles(folder, request, () => this.find(request.name, { ...request, textColumns: new Set() }));
    });
  }

  drop(table: SourceTable, signal: AbortSignal): Promise<void> {
    const { entry, label } = table as FileTable;
    return this.reporting("WRITE_FAILED", `Cannot drop ${label}`, { label, signal }, () =>
      dropFiles(dirname(entry.path), table as FileTable, signal),
    );
  }

  async hasReceipt(
    { database: name = DEFAULT_DATABASE, table }: WantedName,
    token: string,
    signal: AbortSignal,
  ): Promise<boolean> {
    const database = await this.findDatabase(name);
    if (database) await settle(database.path, table, signal);
    return database !== undefined && hasReceipt(database.path, token);
  }

  async close(): Promise<void> {
    // Nothing stays open between statements.
  }

  private async find(name: WantedName, request: DescribeRequest): Promise<FileTable | undefined> {
    const { label } = request;
    const database = await this.findDatabase(name.database ?? DEFAULT_DATABASE);
    const { entry, files } = database ? await currentFiles(database, name.table, request) : { files: [] };
    await refuseOwnedAbove([entry?.path ?? database?.path ?? this.root], label);
    if (!database) return undefined;
    const table = entry && (await describeFiles({ database: database.name, table: entry.name }, entry, files, request));
    if (table) return table;
    const others = await entriesOf(database.path);
    // Spark is often told to write a folder with a file's name.
    const folder = others.find(
      (each) => each.isFolder && formatOf(each.name) && sameName(stemOf(each.name), name.table),
    );
    if (folder && !entry) return this.find({ ...name, table: folder.name }, request);
    refuseNamesake(
      name.table,
      others.flatMap(({ isFolder, path }) => (isFolder ? [] : [path])),
      label,
    );
    return undefined;
  }

  private async findDatabase(name: string): Promise<Entry | undefined> {
    return findEntry(name, await databasesIn(this.root));
  }

  private async reporting<T>(
    code: ErrorCode,
    subject: string,
    request: Pick<DescribeRequest, "label" | "signal">,
    work: () => Promise<T>,
  ): Promise<T> {
    try {
      return await work();
    } catch (error) {
      request.signal.throwIfAborted();
      if (error instanceof BraidError && (error.code !== "QUERY_FAILED" || code === "WRITE_FAILED")) throw error;
      throw new BraidError(code, `${subject}: ${messageOf(error)}`, { system: this.system, dataset: request.label });
    }
  }
}

export function open(settings: SystemSettings): Connector {
  return new FileSystem(settings.system, pathAndParameters(settings, []).path);
}
