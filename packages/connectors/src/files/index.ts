import { join } from "node:path";
import { BraidError, type ErrorCode, messageOf } from "@braid/parser";
import type { Connector, DescribeRequest, SourceTable, SystemSettings, TableName, WriteRequest } from "../connector.js";
import { parsePathUrl } from "../urls.js";
import { describeFiles } from "./describe.js";
import { databasesIn, dataFilesIn, type Entry, findEntry, pathSegment, tablesIn } from "./layout.js";
import { settle } from "./staging.js";
import { writeFiles } from "./write.js";

/** A folder of databases, each a folder of tables. DuckDB reads the files where they are. */
class FileSystem implements Connector {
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

  describe(name: TableName, request: DescribeRequest): Promise<SourceTable | undefined> {
    return this.reporting("SOURCE_FAILED", `Cannot read ${request.label}`, request, async () => {
      const database = await this.findDatabase(name.database);
      if (!database) return undefined;
      // The files are a whole version of the table if they are the same before and after a moment with no commit.
      for (let previous: string | undefined; ; ) {
        await settle(database.path, name.table, request.signal);
        const entry = findEntry(name.table, await tablesIn(database.path));
        if (!entry) return undefined;
        const files = entry.isFolder ? await dataFilesIn(entry.path) : [entry.path];
        if (files.join("\n") === previous)
          return describeFiles({ database: database.name, table: entry.name }, entry, files, request);
        previous = files.join("\n");
      }
    });
  }

  write(request: WriteRequest): Promise<number> {
    return this.reporting("WRITE_FAILED", `Cannot write to ${request.label}`, request, async () => {
      const { database } = request.name;
      return writeFiles(
        (await this.findDatabase(database))?.path ?? join(this.root, pathSegment(database, request.label)),
        request,
      );
    });
  }

  async close(): Promise<void> {
    // Nothing stays open between statements.
  }

  private async findDatabase(name: string): Promise<Entry | undefined> {
    return findEntry(name, await databasesIn(this.root));
  }

  private async reporting<T>(
    code: ErrorCode,
    subject: string,
    request: DescribeRequest | WriteRequest,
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
  return new FileSystem(settings.system, parsePathUrl(settings));
}
