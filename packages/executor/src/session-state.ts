import { type Catalog, LOGON_OPTIONS, type Notify, resolveLogon, Settings, type SystemAddress } from "@braid/catalog";
import { type Connector, openConnector } from "@braid/connectors";
import type { CreateViewStatement, Field } from "@braid/parser";
import type { StatementRun } from "./statement-run.js";

const CONNECTION_OPTIONS = [...LOGON_OPTIONS, "sessionInitStatement", "TMODE", "disabledRules"] as const;

/** What lasts from one statement to the next. */
export class SessionState {
  readonly settings = new Settings();
  /** By name in lower case. */
  readonly views = new Map<string, CreateViewStatement>();
  /** Data that a program has registered: by name in lower case, its name and its columns. */
  readonly tables = new Map<string, { readonly name: string; readonly fields: readonly Field[] }>();
  readonly running = new Set<StatementRun>();
  /** Sampled counts of distinct values, by column, with the table's size at the time. */
  readonly samples = new Map<string, { readonly rows: number; readonly distinct: number }>();
  private readonly connectors = new Map<string, Promise<Connector>>();
  private readonly closing = new AbortController();
  /** A logon can happen in any statement, so its notices go to the latest that asked for a connector. */
  private notify: Notify = () => undefined;

  constructor(readonly catalog: Catalog) {}

  /** Datasets share a connector, and so can share a query, only if they log on in the same way. */
  connector({ system, url, options }: SystemAddress, notify: Notify): Promise<Connector> {
    const { config } = this.catalog;
    const key = JSON.stringify([system, url, CONNECTION_OPTIONS.map((name) => options.text(name))]);
    const opening =
      this.connectors.get(key) ??
      openConnector({
        system,
        url,
        baseDirectory: config.baseDirectory,
        logon: (endpoint) =>
          resolveLogon({ system, ...endpoint }, options, config, (notice) => this.notify(notice), this.closing.signal),
        notify: (notice) => this.notify(notice),
        sessionInit: options.get("sessionInitStatement"),
        transactionMode: options.get("TMODE"),
        disabledRules: options.get("disabledRules"),
      });
    this.notify = notify;
    this.connectors.set(key, opening);
    return opening;
  }

  /** The names of registered datasets, in lower case. */
  async registeredNames(): Promise<Set<string>> {
    return new Set((await this.catalog.state.registrations()).map(({ name }) => name.toLowerCase()));
  }

  async close(): Promise<void> {
    this.closing.abort();
    await Promise.allSettled([...this.connectors.values()].map(async (connector) => (await connector).close()));
    await this.catalog.state.close();
  }
}
