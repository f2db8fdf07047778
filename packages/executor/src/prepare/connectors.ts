import { type Catalog, LOGON_OPTIONS, type Notify, resolveLogon, type SystemAddress } from "@braid/catalog";
import { type Connector, openConnector } from "@braid/connectors";

const CONNECTION_OPTIONS = [...LOGON_OPTIONS, "sessionInitStatement", "TMODE", "disabledRules"] as const;

/** A session's connectors. */
export class Connectors {
  private readonly connectors = new Map<string, Promise<Connector>>();
  private readonly closing = new AbortController();
  /** A logon can happen in any statement, so its notices go to the latest that asked for a connector. */
  private notify: Notify = () => undefined;

  constructor(private readonly catalog: Catalog) {}

  /** Datasets share a connector, and so can share a query, only if they log on in the same way. */
  open({ system, url, options }: SystemAddress, notify: Notify): Promise<Connector> {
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

  async close(): Promise<void> {
    this.closing.abort();
    await Promise.allSettled([...this.connectors.values()].map(async (connector) => (await connector).close()));
  }
}
