import { at, BraidError, type ErrorCode, findByName, messageOf } from "@braid/parser";
import type { Dialect, Remote } from "@braid/planner";
import { SourceGaveUp } from "../columns/misfit.js";
import type { Connector, DescribeRequest, SourceTable, TableName, WriteRequest } from "../connector.js";
import { redact } from "../urls.js";
import type { Connection, Driver, StreamRequest } from "./driver.js";
import { Pool } from "./pool.js";
import { writeTable } from "./write-table.js";

export interface ReadRequest {
  /** One a connection. They run at once. */
  readonly partitions: readonly StreamRequest[];
  /** Run first on each connection, which is then not used again. */
  readonly setup: readonly string[];
  readonly signal: AbortSignal;
}

/** The system would not make or fill a table of keys. */
export class SetupRefused extends BraidError {}

interface Use {
  readonly signal: AbortSignal;
  readonly count?: number;
  readonly forWriting?: boolean;
  /** The work changes the session, so its connections are closed afterwards. */
  readonly disposable?: boolean;
  /** The work can be done again if a kept connection turns out to have been cut. */
  readonly repeatable?: boolean;
}

/** Resolves as `promise` does, unless `signal` aborts first. A value that comes too late goes to `discard`. */
function unlessAborted<T>(promise: Promise<T>, signal: AbortSignal, discard: (late: T) => unknown): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    signal.addEventListener("abort", abort, { once: true });
    promise
      .then((value) => (signal.aborted ? discard(value) : resolve(value)), reject)
      .finally(() => signal.removeEventListener("abort", abort));
  });
}

export function qualifiedName({ database, table }: TableName, dialect: Dialect): string {
  return `${dialect.quote(database)}.${dialect.quote(table)}`;
}

/** A connector for any system that speaks SQL. */
export class SqlSystem implements Connector {
  private readonly pool: Pool;
  private remote: Remote | undefined;

  constructor(
    readonly system: string,
    readonly driver: Driver,
  ) {
    this.pool = new Pool(async (forWriting) => {
      try {
        return await driver.connect({ forWriting });
      } catch (error) {
        throw this.failure(error, "CONNECTION_FAILED", `Cannot connect to ${system}`);
      }
    });
  }

  listDatabases(signal: AbortSignal): Promise<string[]> {
    return this.names(this.driver.databasesSql, signal);
  }

  async listTables(database: string, signal: AbortSignal): Promise<string[]> {
    const exact = findByName(database, await this.listDatabases(signal), String);
    return exact === undefined ? [] : this.names(this.driver.tablesSql(exact), signal);
  }

  describe(name: TableName, request: DescribeRequest): Promise<SourceTable | undefined> {
    return this.use({ signal: request.signal, repeatable: true }, (connection) =>
      this.describeOn(connection, name, request),
    );
  }

  async describeOn(
    connection: Connection,
    name: TableName,
    request: DescribeRequest,
  ): Promise<SourceTable | undefined> {
    const found = await this.driver.describe(connection, name, request);
    this.remote ??= { system: this.system, dialect: connection.dialect };
    return (
      found && {
        ...found,
        label: request.label,
        remote: this.remote,
        sql: qualifiedName(found.name, connection.dialect),
      }
    );
  }

  read({ partitions, setup, signal }: ReadRequest): Promise<void> {
    return this.use({ signal, count: partitions.length, disposable: setup.length > 0 }, async (_, connections) => {
      await Promise.all(connections.map((connection) => this.prepare(connection, setup)));
      const parallel = connections.length > 1;
      if (parallel) await this.driver.shareSnapshot(connections);
      try {
        await Promise.all(connections.map((connection, index) => connection.stream(at(partitions, index))));
      } catch (error) {
        if (!this.driver.isComputationError(error)) throw error;
        throw new SourceGaveUp("SOURCE_FAILED", this.failure(error, "SOURCE_FAILED", this.system).message, {
          system: this.system,
        });
      }
      if (parallel) await Promise.all(connections.map((connection) => connection.execute("COMMIT")));
    });
  }

  write(request: WriteRequest): Promise<number> {
    return writeTable(this, request);
  }

  close(): Promise<void> {
    return this.pool.close();
  }

  /** Lends connections to `work`. If it fails or is cancelled they are closed, which stops it on the server too. */
  async use<T>(use: Use, work: (first: Connection, all: readonly Connection[]) => Promise<T>): Promise<T> {
    const { signal, count = 1, forWriting = false } = use;
    signal.throwIfAborted();
    const acquire = (): ReturnType<Pool["acquire"]> =>
      unlessAborted(this.pool.acquire(forWriting), signal, ({ connection }) => connection.close());
    const attempts = await Promise.allSettled(Array.from({ length: count }, acquire));
    const leases = attempts.flatMap((attempt) => (attempt.status === "fulfilled" ? [attempt.value] : []));
    const connections = leases.map(({ connection }) => connection);
    const closeAll = (): Promise<unknown> => Promise.all(connections.map((connection) => connection.close()));
    try {
      for (const attempt of attempts) if (attempt.status === "rejected") throw attempt.reason;
      signal.throwIfAborted();
      const result = await unlessAborted(work(at(connections, 0), connections), signal, () => undefined);
      await (use.disposable ? closeAll() : Promise.all(connections.map((connection) => this.pool.release(connection))));
      return result;
    } catch (error) {
      const wasCut = leases.some(({ connection, reused }) => reused && !connection.isAlive);
      await closeAll();
      signal.throwIfAborted();
      if (wasCut) await this.pool.clear();
      if (wasCut && use.repeatable) return this.use(use, work);
      throw this.failure(error, "SOURCE_FAILED", this.system);
    }
  }

  failure(error: unknown, code: ErrorCode, subject: string, dataset?: string): BraidError {
    if (error instanceof BraidError) return error;
    return new BraidError(code, `${subject}: ${redact(messageOf(error), this.driver.secrets)}`, {
      system: this.system,
      dataset,
    });
  }

  private async prepare(connection: Connection, setup: readonly string[]): Promise<void> {
    try {
      for (const sql of setup) await connection.execute(sql);
    } catch (error) {
      throw new SetupRefused("SOURCE_FAILED", this.failure(error, "SOURCE_FAILED", this.system).message, {
        system: this.system,
      });
    }
  }

  private async names(sql: string, signal: AbortSignal): Promise<string[]> {
    const rows = await this.use({ signal, repeatable: true }, (connection) => connection.query(sql));
    return rows.map(([name]) => name ?? "").sort();
  }
}
