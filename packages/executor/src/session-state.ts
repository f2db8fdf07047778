import { type Catalog, Settings, type System } from "@braid/catalog";
import { type Connector, openConnector } from "@braid/connectors";
import type { CreateViewStatement } from "@braid/parser";
import type { StatementRun } from "./statement-run.js";

/** What lasts from one statement to the next. */
export class SessionState {
  readonly settings: Settings;
  /** By name in lower case. */
  readonly views = new Map<string, CreateViewStatement>();
  readonly running = new Set<StatementRun>();
  /** Sampled counts of distinct values, by column, with the table's size at the time. */
  readonly samples = new Map<string, { readonly rows: number; readonly distinct: number }>();
  private readonly connectors = new Map<System, Promise<Connector>>();

  constructor(readonly catalog: Catalog) {
    this.settings = new Settings(catalog);
  }

  async connector(system: System): Promise<Connector> {
    const opening =
      this.connectors.get(system) ??
      openConnector({ system: system.name, url: system.url(), baseDirectory: this.catalog.config.baseDirectory });
    this.connectors.set(system, opening);
    return opening;
  }

  async closeConnectors(): Promise<void> {
    await Promise.allSettled([...this.connectors.values()].map(async (connector) => (await connector).close()));
  }
}
