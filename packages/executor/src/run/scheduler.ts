import { setMaxListeners } from "node:events";
import type { Column, Fragment, KeySource, Reduction } from "@braid/planner";
import { Loader } from "../duckdb/loader.js";
import type { PlannedQuery } from "../plan/planner.js";
import { cancelled } from "../scope/lifetime.js";
import type { Fetching } from "./engine.js";
import { FragmentReader } from "./fragment-reader.js";
import type { KeyOffer } from "./key-filters.js";
import { KeySet, keysSql } from "./key-sets.js";

/** Keys are sent if they are expected to leave at most this share of the rows, or are too few to cost anything. */
const WORTHWHILE_SHARE = 0.6;
const FEW_KEYS = 1000;
/** DuckDB scans about this many rows in the time that it takes to fetch one. */
const LOCAL_ROWS_PER_FETCHED_ROW = 30;
const CHEAP_LOCAL_ROWS = 100_000;

interface Outlook {
  readonly fragment: Fragment;
  readonly offers: readonly KeyOffer[];
  readonly rows: number;
  readonly awaited: readonly AwaitedKeys[];
}

/** A source of keys that could do better than those in hand. */
interface AwaitedKeys {
  /** The fragments that it still needs. */
  readonly missing: readonly number[];
  /** The share of the fragment's rows that it is expected to leave. */
  readonly share: number;
}

/** The smallest first, counting on the keys from those before. So the first never waits for one that has not started. */
function inFetchOrder(outlooks: readonly Outlook[]): { outlook: Outlook; couldWait: boolean }[] {
  const ordered: { outlook: Outlook; couldWait: boolean }[] = [];
  for (let rest = outlooks; rest.length > 0; ) {
    const isEarlier = (id: number): boolean => !rest.some(({ fragment }) => fragment.id === id);
    const hopes = rest.map((outlook) => {
      const shares = outlook.awaited.filter(({ missing }) => missing.every(isEarlier)).map(({ share }) => share);
      const rows = Math.min(outlook.rows, outlook.fragment.estimatedRows * Math.min(1, ...shares));
      return { outlook, couldWait: shares.length > 0, rows };
    });
    const next = hopes.reduce((best, each) => (each.rows < best.rows ? each : best));
    ordered.push(next);
    rest = rest.filter((outlook) => outlook !== next.outlook);
  }
  return ordered;
}

function shareOf(keys: number, { table, query }: Fragment, { column }: Reduction, source: KeySource): number {
  return keys / Math.max(table.columns[query.columns.indexOf(column)]?.distinct ?? 1, source.domain);
}

/** Fetches small fragments first, and sends their keys on to the large ones. Those that wait for nothing run at once. */
class Scheduler {
  private readonly loaded = new Set<number>();
  private readonly running = new Map<number, Promise<void>>();
  private readonly keySets = new Map<KeySource | string, KeySet | undefined>();
  private readonly controller = new AbortController();
  private failure: { readonly error: unknown } | undefined;

  constructor(
    private readonly plan: PlannedQuery,
    private readonly step: Fetching,
  ) {
    setMaxListeners(0, this.controller.signal);
  }

  async loadAll(): Promise<void> {
    const stop = (): void => this.controller.abort(this.step.lifetime.signal.reason);
    this.step.lifetime.signal.addEventListener("abort", stop);
    try {
      const minRows = this.step.options.get("keyFilter.minRows");
      let pending = this.plan.fragments;
      while (pending.length > 0 && !this.failure) {
        const loadedBefore = this.loaded.size;
        const outlooks: Outlook[] = [];
        for (const fragment of pending) outlooks.push(await this.outlook(fragment));
        if (this.loaded.size > loadedBefore) continue;
        const ready = inFetchOrder(outlooks).flatMap(({ outlook, couldWait }) =>
          couldWait && outlook.rows >= minRows ? [] : [outlook],
        );
        for (const outlook of ready) this.start(outlook);
        pending = pending.filter((fragment) => !ready.some((outlook) => outlook.fragment === fragment));
        if (this.running.size > 0) await Promise.race(this.running.values());
      }
    } catch (error) {
      this.fail(error);
    }
    await Promise.all(this.running.values());
    this.step.lifetime.signal.removeEventListener("abort", stop);
    if (this.failure) throw this.failure.error;
  }

  private fail(error: unknown): void {
    this.failure ??= { error };
    this.controller.abort(cancelled());
  }

  private start({ fragment, offers }: Outlook): void {
    const { step } = this;
    const load = async (): Promise<void> => {
      step.lifetime.signal.throwIfAborted();
      const loader = await Loader.create(
        step.local.database,
        step.local.adoptTable(fragment.table.sql),
        fragment.table.columns,
      );
      await loader.fill(() =>
        new FragmentReader(fragment, this.plan, step, this.controller.signal).read(offers, (batch) =>
          loader.append(batch),
        ),
      );
      this.loaded.add(fragment.id);
    };
    const task = load()
      .catch((error: unknown) => this.fail(error))
      .finally(() => this.running.delete(fragment.id));
    this.running.set(fragment.id, step.lifetime.track(task));
  }

  private takesKeys(fragment: Fragment): boolean {
    return fragment.estimatedRows >= this.step.options.get("keyFilter.minRows");
  }

  private async outlook(fragment: Fragment): Promise<Outlook> {
    const reductions = this.takesKeys(fragment)
      ? this.plan.reductions.filter((each) => each.fragment === fragment.id)
      : [];
    const best = new Map<Column, KeyOffer>();
    const awaited: AwaitedKeys[] = [];
    for (const reduction of reductions) {
      const affordable = reduction.sources.filter(
        ({ estimatedRows, scannedRows }) =>
          Math.max(estimatedRows, scannedRows) <=
          Math.max(CHEAP_LOCAL_ROWS, LOCAL_ROWS_PER_FETCHED_ROW * fragment.estimatedRows),
      );
      for (const source of affordable) {
        const missing = source.needs.filter((id) => !this.loaded.has(id));
        if (missing.length > 0) {
          awaited.push({ missing, share: shareOf(source.estimatedRows, fragment, reduction, source) });
          continue;
        }
        const offer = await this.offer(fragment, reduction, source);
        if (offer && offer.share < (best.get(offer.column)?.share ?? Number.POSITIVE_INFINITY))
          best.set(offer.column, offer);
        break;
      }
    }
    const offers = [...best.values()];
    return {
      fragment,
      offers,
      awaited,
      rows: offers.reduce((rows, { share }) => rows * Math.min(1, share), fragment.estimatedRows),
    };
  }

  private async offer(fragment: Fragment, reduction: Reduction, source: KeySource): Promise<KeyOffer | undefined> {
    const keys = await this.keysOf(source);
    if (!keys) return undefined;
    const share = shareOf(keys.count, fragment, reduction, source);
    return share <= WORTHWHILE_SHARE || keys.count <= FEW_KEYS ? { column: reduction.column, keys, share } : undefined;
  }

  private async keysOf(source: KeySource): Promise<KeySet | undefined> {
    const { keySets, step } = this;
    if (!keySets.has(source)) {
      const sql = keysSql(source, step.local);
      if (!keySets.has(sql)) keySets.set(sql, await KeySet.compute(sql, source.key.type, step.local));
      keySets.set(source, keySets.get(sql));
    }
    return keySets.get(source);
  }
}

/** Loads every fragment into its local table. The first failure stops the others. */
export function loadFragments(plan: PlannedQuery, step: Fetching): Promise<void> {
  return new Scheduler(plan, step).loadAll();
}
