import { randomUUID } from "node:crypto";
import { type DatasetAddress, datasetKey, type Mark } from "@braid/catalog";
import type { Receipt } from "@braid/connectors";
import { type Ast, BraidError } from "@braid/parser";
import { type PreparedQuery, parseRendered } from "../../prepare/query.js";
import type { Querying } from "../engine.js";
import { digest } from "./marks.js";
import { Window } from "./window.js";

/** The windows of a statement's datasets, and the marks that move once their rows are safe. */
export class Increments {
  private constructor(
    private readonly windows: readonly Window[],
    private readonly step: Querying,
  ) {}

  /** Undefined if every dataset is read whole. */
  static async open({ datasets }: PreparedQuery, step: Querying): Promise<Increments | undefined> {
    const windowed = [...new Set(datasets.values())].filter(
      ({ options, path }) => path === undefined && options.get("strategy") !== "snapshot",
    );
    if (windowed.length > 1 && windowed.some(({ options }) => options.get("strategy").endsWith("_batch"))) {
      throw new BraidError(
        "UNSUPPORTED",
        "A statement that reads one dataset in batches must read its other datasets whole.",
      );
    }
    const windows: Window[] = [];
    for (const dataset of windowed) windows.push(await Window.open(dataset, step));
    return windows.length > 0 ? new Increments(windows, step) : undefined;
  }

  get isBatched(): boolean {
    return this.windows.some(({ step }) => step !== undefined);
  }

  get hasMarks(): boolean {
    return this.windows.some(({ mark }) => mark !== undefined);
  }

  /** For EXPLAIN. */
  get lines(): string[] {
    return this.windows.map(
      ({ dataset, condition, step }) => `${step ? "Batch" : "Increment"} of ${dataset.address.label}: ${condition}`,
    );
  }

  /** The query, reading no more of each dataset than its current window. */
  async restrict(prepared: PreparedQuery, step: Querying): Promise<PreparedQuery> {
    const restrictions = new Map<string, Ast.Expression>();
    for (const [identifier, { address }] of prepared.datasets) {
      const window = this.windows.find(
        ({ dataset }) => datasetKey(dataset.address.parts) === datasetKey(address.parts),
      );
      if (!window) continue;
      const sql = `SELECT 1 WHERE ${window.condition}`;
      const { query } = await parseRendered({ sql, positionOf: (offset) => ({ script: sql, offset }) }, step.local);
      if (query.kind !== "select" || !query.where)
        throw new BraidError("UNSUPPORTED", `Cannot use the hwm.expression of ${address.label}.`);
      restrictions.set(identifier, query.where);
    }
    return { ...prepared, restrictions };
  }

  async advance(): Promise<boolean> {
    return (await this.windows[0]?.advance()) ?? false;
  }

  /** For a reader that has taken every row. */
  async finish(): Promise<void> {
    this.step.lifetime.signal.throwIfAborted();
    await this.save(await this.step.lifetime.track(this.moves()));
  }

  /**
   * Runs a write and then moves the marks. If repeating the write would repeat its rows, the move is first noted with
   * a token that the target commits along with them, so that after a crash the target can say which happened.
   */
  async around<T>(
    target: DatasetAddress,
    needsReceipts: boolean,
    write: (receipts: readonly Receipt[]) => Promise<T>,
  ): Promise<T> {
    const { state } = this.step.systems.catalog;
    this.step.lifetime.signal.throwIfAborted();
    // The marks stay locked for as long as this runs.
    const work = async (): Promise<T> => {
      const moves = await this.moves();
      const pending = (needsReceipts ? moves : []).map(([{ mark }, moved]) => ({
        ...moved,
        value: mark?.value ?? null,
        pending: {
          value: moved.value ?? "",
          token: randomUUID(),
          target: target.parts,
          place: { system: target.system, database: target.database, table: target.table },
        },
      }));
      if (pending.length > 0) await state.saveMarks(pending);
      const result = await write(
        pending.map((mark) => ({
          token: mark.pending.token,
          subject: digest(state.home, mark.name, datasetKey(target.parts)),
        })),
      );
      await this.save(moves);
      return result;
    };
    return this.step.lifetime.track(work());
  }

  private async moves(): Promise<(readonly [Window, Mark])[]> {
    const moves: (readonly [Window, Mark])[] = [];
    for (const window of this.windows) {
      const moved = await window.movedMark();
      if (moved) moves.push([window, moved]);
    }
    return moves;
  }

  private async save(moves: readonly (readonly [Window, Mark])[]): Promise<void> {
    if (moves.length > 0) await this.step.systems.catalog.state.saveMarks(moves.map(([, mark]) => mark));
    for (const [window, mark] of moves) window.mark = mark;
  }
}
