import { type Catalog, type Notify, type Settings, statementOptions } from "@braid/catalog";
import type { LocalDatabase } from "../duckdb/database.js";
import { DUCKDB } from "../engines/duckdb/engine.js";
import { SPARK } from "../engines/spark/engine.js";
import type { Planning } from "../plan/context.js";
import type { Connectors } from "../prepare/connectors.js";
import type { SessionNames } from "../prepare/context.js";
import type { Querying } from "../run/engine.js";
import type { Increments } from "../run/incremental/increments.js";
import { ConnectionBudget } from "../scope/connection-budget.js";
import { cancelled, Lifetime } from "../scope/lifetime.js";
import type { QueryRows } from "../scope/rows.js";
import type { Tally } from "../scope/tally.js";
import { Workspace } from "../scope/workspace.js";

const ENGINES = { duckdb: DUCKDB, spark: SPARK };

/** What lasts from one statement to the next. */
export interface SessionState extends Pick<Planning, "samples"> {
  readonly catalog: Catalog;
  readonly settings: Settings;
  readonly names: SessionNames;
  readonly connectors: Connectors;
  readonly running: Set<Lifetime>;
}

/** What one call of `executeBatch` gives to each of its statements. */
export interface Call extends Omit<Tally, "fragments"> {
  readonly settings: Settings;
  /** The names of registered datasets, in lower case. */
  readonly registered: Set<string>;
  readonly signal: AbortSignal | undefined;
  readonly notify: Notify;
}

/** The parts of one running statement. Each step is given them under a type that shows only those it needs. */
export interface StatementRun extends Querying {
  readonly call: Call;
}

export interface Effect {
  readonly rows?: QueryRows;
  readonly rowsAffected?: number;
  /** The rows are the lines of a plan. */
  readonly isPlan?: boolean;
  /** Marks that the reader must move, once it has taken every row and before it ends the run. */
  readonly increments?: Increments | undefined;
}

/** Its workspace is not open yet, since a SET needs none. */
export function newRun(session: SessionState, database: LocalDatabase, call: Call, parent?: Lifetime): StatementRun {
  const { catalog, names, samples, running } = session;
  const lifetime = new Lifetime();
  const asker = { session: session.settings, call: call.settings, signal: lifetime.signal };
  const options = statementOptions(asker);
  running.add(lifetime);
  lifetime.onEnd(() => running.delete(lifetime));
  const run: StatementRun = {
    ...{ call, lifetime, options, names, samples },
    notify: call.notify,
    engine: ENGINES[options.get("engine")],
    local: new Workspace(database, lifetime, options),
    budget: new ConnectionBudget(),
    tally: { fragments: [], onProgress: call.onProgress, onStart: call.onStart },
    systems: {
      catalog,
      asker,
      named: new Set(),
      connector: (address) => session.connectors.open(address, call.notify),
    },
    async child() {
      lifetime.signal.throwIfAborted();
      const child = newRun(session, database, call, lifetime);
      const ended = new Promise<void>((resolve) => child.lifetime.onEnd(resolve));
      lifetime.track(ended.then(() => run.tally.fragments.push(...child.tally.fragments)));
      await child.local.open();
      return child;
    },
  };
  lifetime.limit(options);
  if (parent) lifetime.follow(parent.signal, () => parent.signal.reason);
  else if (call.signal) lifetime.follow(call.signal, cancelled);
  return run;
}
