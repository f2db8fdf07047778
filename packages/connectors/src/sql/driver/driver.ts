import type { SqlType } from "@braid/parser";
import type { Dialect, Slice, StoredColumn } from "@braid/planner";
import type {
  Capability,
  CatalogRequest,
  Endpoint,
  Logon,
  SourceTable,
  TableName,
  Transfer,
} from "../../common/connector.js";
import type { Connection, TextRow } from "./connection.js";
import type { Drafts, Writing } from "./writing.js";

/** How one of a system's types is read. */
export type Mapping = Pick<StoredColumn, "type"> & Partial<StoredColumn>;

/** A column, with what its system's catalog says of it. */
export type Catalogued<Facts> = StoredColumn & { readonly catalog: Facts };

export type CatalogTable = Omit<SourceTable, "label" | "remote" | "sql">;

export type { Slice };

export interface ConnectRequest {
  readonly logon: Logon;
  readonly sessionInit: string | undefined;
  readonly forWriting: boolean;
  /** The session keeps the server's own settings, for SQL that a user wrote for it. */
  readonly native: boolean;
  /** Abandons the logon, and leaves no socket open. It has no effect once the connection is made. */
  readonly signal?: AbortSignal;
}

export interface DescribedQuery {
  readonly columns: readonly StoredColumn[];
  /** The query, or one around it that delivers those columns. */
  readonly sql: string;
}

/**
 * What differs between SQL systems, apart from their dialect. `SqlSystem` does the rest.
 * Its methods get only connections that it made, so they may declare its own kind.
 */
export interface Driver {
  readonly capabilities: readonly Capability[];
  /** Undefined for a system with no logon. */
  readonly endpoint: Endpoint | undefined;
  /** Never shown in an error. */
  readonly secrets: readonly (string | undefined)[];
  /** The dialect of a current server, for planning with no connection. */
  readonly usualDialect: Dialect;
  connect(request: ConnectRequest): Promise<Connection>;
  /** Whether an error is about computing or planning a query, rather than about access or the connection. */
  isComputationError(error: unknown): boolean;
  /** Whether an error says that the user lacks a right, or that the session may not write. */
  isRefusal?(error: unknown): boolean;
  /** Whether `connect` failed because the user or the server has as many connections as it may. */
  isConnectionLimit?(error: unknown): boolean;
  /** Whether an error rolled its transaction back for a passing reason, such as a deadlock. */
  isTransient?(error: unknown): boolean;

  readonly databasesSql: string;
  readonly defaultDatabaseSql: string;
  tablesSql(database: string): string;
  /** The table that a row of it names, if any. Unset: its first cell. */
  readonly tableNameIn?: (row: TextRow) => string | undefined;
  describe(connection: Connection, name: TableName, request: CatalogRequest): Promise<CatalogTable | undefined>;
  /** One query with a cell for each table, in order, that changes whenever `describe` would say something else. */
  signaturesSql?(names: readonly TableName[], connection: Connection): string;
  describeQuery(connection: Connection, sql: string, request: CatalogRequest): Promise<DescribedQuery>;

  /** Whether a read goes by a protocol that takes the whole query as one job. */
  readsInBulk?(transfer: Transfer): boolean;
  /** Starts a transaction on each connection, so that they read the same data as far as the system can. */
  shareSnapshot?(connections: readonly Connection[]): Promise<void>;
  /** Splits a table by where its rows are stored. */
  physicalSlices?(table: SourceTable, count: number): Slice[] | undefined;
  /** A number from 0 to below `count` that depends only on the values of `columns`. */
  hashBucket(columns: readonly string[], count: number): string;
  remainder(column: string, count: number): string;
  readonly keyTables: KeyTables;
  /** Undefined for a system with no transactions, which writes in its own way. */
  readonly writing?: Writing;
  /** Undefined for a system that only this machine can reach. */
  readonly jdbc?: Jdbc;
}

/** How a cluster's executors reach a system. */
export interface Jdbc {
  readonly driverClass: string;
  /** The driver's name in Maven Central. */
  readonly artifact: string;
  /** Spark's options for a session like one of Braid's own. */
  options(
    request: Pick<ConnectRequest, "logon" | "sessionInit">,
    connection: Connection,
  ): Readonly<Record<string, string | undefined>>;
  asText(column: string, type: SqlType): string;
  /** What follows a timestamp's text to say that it is in UTC. */
  readonly utcSuffix: string;
  /** Set where the executors' sessions lack a setting that Braid's own dialect relies on. */
  readonly dialect?: Dialect;
  /** Returns SQL with which other sessions see the rows as this one does, for as long as it stays open. */
  exportSnapshot?(connection: Connection): Promise<string>;
  /** Cancels the queries whose text starts with `tag`. */
  stop?(connection: Connection, tag: string): Promise<void>;
  readonly claims: Pick<Drafts, "claim" | "isAbandoned">;
}

/** A session-private table of join keys, with the one column `k`. */
export interface KeyTable {
  readonly table: string;
  create(connection: Connection): Promise<void>;
}

export interface KeyTables {
  /** The longest list of keys that goes into a query itself. */
  readonly longestList: number;
  /** They are made inside the read's transaction, and go when it ends. */
  readonly endWithTransaction?: boolean;
  /** `values` are as DuckDB spells them. Undefined if the system cannot hold them. */
  plan(name: string, type: SqlType, values: readonly string[], dialect: Dialect): KeyTable | undefined;
}

/** `count` slices by one expression, open at both ends so that no row falls outside them. `start` is where each but the first begins. */
export function slicesBy(position: string, count: number, start: (index: number) => string): Slice[] | undefined {
  if (count < 2) return undefined;
  const bounds = Array.from({ length: count - 1 }, (_, index) => start(index + 1));
  return [undefined, ...bounds].map((from, index) => {
    const to = bounds[index];
    const condition = (alias: string): string =>
      [from && `${alias}.${position} >= ${from}`, to && `${alias}.${position} < ${to}`].filter(Boolean).join(" AND ");
    return Object.assign(condition, { bounds: [from, to] as const });
  });
}
