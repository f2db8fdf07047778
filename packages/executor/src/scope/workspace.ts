import type { Options } from "@braid/catalog";
import type { Batch, SourceTable } from "@braid/connectors";
import type { DuckConnection } from "../duckdb/connection.js";
import type { LocalDatabase } from "../duckdb/database.js";
import { dropLoadedSql, Loader } from "../duckdb/loader.js";
import type { Lifetime } from "./lifetime.js";

/** A statement's place in DuckDB: a connection, and local tables that go when it ends. */
export class Workspace {
  readonly isUtc: boolean;
  private readonly loaded = new Set<string>();
  private readonly tables: string[] = [];
  private connection: DuckConnection | undefined;

  constructor(
    readonly database: LocalDatabase,
    readonly lifetime: Lifetime,
    private readonly options: Options,
  ) {
    this.isUtc = options.get("TimeZone") === "UTC";
    lifetime.onEnd(() => this.close());
  }

  async open(): Promise<void> {
    const { options, lifetime } = this;
    const resources = { memory_limit: options.get("memory_limit"), threads: options.get("threads") };
    this.connection = await lifetime.track(
      this.database.connectFor(lifetime.signal, options.get("TimeZone"), resources),
    );
  }

  get duck(): DuckConnection {
    if (this.connection) return this.connection;
    this.lifetime.signal.throwIfAborted();
    throw new Error("Internal error: the statement has not started");
  }

  /** The name of a table that is dropped when the statement ends. */
  newTableName(): string {
    return this.adoptTable(this.database.newTableName());
  }

  adoptTable(name: string): string {
    this.tables.push(name);
    return name;
  }

  /** Loads, once, a local table that DuckDB cannot read where it is. */
  async load({ load, sql, columns }: SourceTable): Promise<void> {
    if (!load || this.loaded.has(sql)) return;
    this.loaded.add(sql);
    const loader = await Loader.create(this.database, sql, columns);
    const append = (batch: Batch): void => {
      this.lifetime.signal.throwIfAborted();
      loader.append(batch);
    };
    await this.lifetime.track(loader.fill(() => load(append)));
  }

  private async close(): Promise<void> {
    await this.connection?.close();
    if (this.tables.length === 0) return;
    const connection = await this.database.connect();
    // A table that cannot be dropped goes with the session.
    await connection.run(this.tables.map(dropLoadedSql).join("; ")).catch(() => undefined);
    await connection.close();
  }
}
