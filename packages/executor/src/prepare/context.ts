import type { Asker, Catalog, Notify, Options, SystemAddress } from "@braid/catalog";
import type { Connector } from "@braid/connectors";
import type { CreateViewStatement, Field } from "@braid/parser";
import type { Lifetime } from "../scope/lifetime.js";
import type { Workspace } from "../scope/workspace.js";

/** What a session has named, by name in lower case. */
export interface SessionNames {
  readonly views: Map<string, CreateViewStatement>;
  /** Data that a program has registered. */
  readonly tables: Map<string, { readonly name: string; readonly fields: readonly Field[] }>;
}

/** How a statement finds and reaches systems. */
export interface Systems {
  readonly catalog: Catalog;
  readonly asker: Asker;
  /** Those that it has named. */
  readonly named: Set<string>;
  connector(address: SystemAddress): Promise<Connector>;
}

/** What it takes to turn text into a query that DuckDB accepts, over tables that are described. */
export interface Preparing {
  readonly lifetime: Lifetime;
  readonly local: Workspace;
  readonly options: Options;
  readonly notify: Notify;
  readonly names: SessionNames;
  readonly systems: Systems;
  /** For an EXPLAIN that runs nothing, which takes a catalog's word for a dataset's columns. */
  readonly plansOnly?: boolean;
}

export interface OpenSystem {
  readonly connector: Connector;
  readonly options: Options;
}
