import { inspect } from "node:util";
import { type Batch, byteLengthOf, loadArrow, objectsOf } from "@braid/connectors";
import { BraidError, type Field } from "@braid/parser";
import { uniqueNames } from "@braid/planner";
import type { RecordBatch, Schema, Table } from "apache-arrow";
import type { Result, Stats, Value } from "../api/types.js";
import { escapeHtml } from "../deliver/display/html-table.js";
import { Preview } from "../deliver/display/preview.js";
import { terminalStyle, WIDEST_CELL } from "../deliver/display/text-table.js";
import { counted, printable } from "../deliver/display/words.js";
import type { RowSource } from "../run/row-source.js";
import { QueryRows } from "../scope/rows.js";
import type { Workspace } from "../scope/workspace.js";
import { sourceOfRows } from "../statements/given-rows.js";
import type { Outcome } from "./session.js";

const SHOWN_ROWS = 40;
export const DISPLAY: unique symbol = Symbol.for("Jupyter.display");
/** `show` keeps a result this small, so that it can still be read afterwards. */
const MOST_BYTES_KEPT_BY_SHOW = 64 << 20;

/** Reading to the end moves an incremental read's marks. Showing does not, and a write does so itself. */
type Purpose = "read" | "show" | "write";
type Arrow = Awaited<ReturnType<typeof loadArrow>>;

export class QueryResult implements Result {
  readonly schema: Schema;
  readonly rowsAffected: number | undefined;
  readonly #fields: readonly Field[];
  readonly #arrow: Arrow;
  readonly #outcome: Outcome | undefined;
  readonly #onEnd: () => Promise<void>;
  readonly #preview: Preview;
  #kept: Batch[] = [];
  /** The batches after those that are kept. Undefined when there are none. */
  #rest: AsyncIterator<Batch> | undefined;
  #isTaken = false;
  #collecting: Promise<Batch[]> | undefined;

  private constructor(
    outcome: Outcome | undefined,
    readonly notices: readonly string[],
    arrow: Arrow,
    onEnd: () => Promise<void>,
  ) {
    this.#outcome = outcome;
    this.#arrow = arrow;
    this.#onEnd = onEnd;
    this.#fields = outcome?.rows?.fields ?? [];
    this.#preview = new Preview(this.#fields, outcome?.isPlan, SHOWN_ROWS);
    this.#rest = outcome?.rows?.batches();
    this.schema = arrow.arrowSchema(this.#fields);
    this.rowsAffected = outcome?.rowsAffected;
  }

  /** Reads ahead a little, so that most errors are thrown here and a small result holds nothing open. */
  static async of(
    outcome: Outcome | undefined,
    notices: readonly string[],
    onEnd: () => Promise<void>,
  ): Promise<Result> {
    const result = new QueryResult(outcome, notices, await loadArrow(), onEnd);
    if (!result.#rest) await result.#end();
    // Reading to the end would let go of a mark before it is known whether the rows were taken.
    for (let ahead = 0; ahead < 2 && !outcome?.increments?.hasMarks; ahead++) {
      const batch = await result.#next("show");
      if (batch) result.#kept.push(batch);
    }
    return result;
  }

  get stats(): Stats {
    const { tally, lifetime } = this.#outcome?.run ?? {};
    return { fragments: tally?.fragments.toSorted((a, b) => a.id - b.id) ?? [], elapsedMs: lifetime?.elapsedMs ?? 0 };
  }

  /** The rows as the source of a write, which is then the one to move any marks. `release` must follow. */
  async asSource(local: Workspace): Promise<RowSource> {
    const { increments, run: reading } = this.#outcome ?? {};
    if (this.#fields.length === 0) throw new BraidError("INVALID_PARAMETER", "This result has no columns to write.");
    reading?.lifetime.unread.stop();
    const about = { systems: [...(reading?.systems.named ?? [])], increments: this.#rest && increments };
    const rows = QueryRows.streamed(this.#fields, this.#batches("write"), local);
    // Only after the last batch is it known where the mark goes.
    return sourceOfRows(about.increments?.isBatched ? await rows.buffered() : rows, about);
  }

  async release(): Promise<void> {
    if (this.#rest) this.#isTaken = true;
    await this.#end();
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<RecordBatch> {
    for await (const batch of this.#batches("read")) yield this.#arrow.toRecordBatch(batch, this.#fields, this.schema);
  }

  async toArrow(): Promise<Table> {
    const batches = (await this.#collect()).map((batch) => this.#arrow.toRecordBatch(batch, this.#fields, this.schema));
    return this.#arrow.toTable(this.schema, batches);
  }

  async rows(): Promise<Record<string, Value>[]> {
    const names = uniqueNames(this.#fields.map(({ name }) => name));
    const types = this.#fields.map(({ type }) => type);
    return objectsOf(await this.#collect(), names, types);
  }

  async show(maxRows = SHOWN_ROWS): Promise<void> {
    const preview = new Preview(this.#fields, this.#outcome?.isPlan, maxRows);
    const seen: Batch[] = [];
    let bytes = 0;
    for await (const batch of this.#batches("show")) {
      preview.add(batch);
      bytes += byteLengthOf(batch.vectors);
      if (bytes <= MOST_BYTES_KEPT_BY_SHOW) seen.push(batch);
    }
    if (bytes <= MOST_BYTES_KEPT_BY_SHOW) [this.#kept, this.#isTaken] = [seen, false];
    preview.isComplete = true;
    if (this.#fields.length > 0) process.stdout.write(preview.text(terminalStyle(process.stdout)));
  }

  /** What a Jupyter kernel shows, under the name that Deno's asks for. It reads no further rows. */
  [DISPLAY](): { "text/plain": string; "text/html": string } {
    const { rowsAffected, notices } = this;
    const notes = [...(rowsAffected === undefined ? [] : [`${counted(rowsAffected, "row")} written`]), ...notices];
    const hasRows = this.#fields.length > 0;
    return {
      "text/plain": [
        ...(hasRows ? [this.#preview.text({ widestCell: WIDEST_CELL }).trimEnd()] : []),
        ...notes.map(printable),
      ].join("\n"),
      "text/html": (hasRows ? this.#preview.html() : "") + notes.map((note) => `<p>${escapeHtml(note)}</p>`).join(""),
    };
  }

  /** IJavascript's name for it. */
  _toMime(): ReturnType<QueryResult[typeof DISPLAY]> {
    return this[DISPLAY]();
  }

  [inspect.custom](): string {
    return this[DISPLAY]()["text/plain"];
  }

  #collect(): Promise<Batch[]> {
    this.#collecting ??= (async () => {
      const batches: Batch[] = [];
      for await (const batch of this.#batches("read")) batches.push(batch);
      [this.#kept, this.#isTaken] = [batches, false];
      return batches;
    })();
    return this.#collecting;
  }

  async *#batches(purpose: Purpose): AsyncGenerator<Batch> {
    if (this.#isTaken)
      throw new BraidError(
        "CLOSED",
        "This result has been streamed already. To read it twice, call toArrow() or rows() first.",
      );
    this.#isTaken = this.#rest !== undefined;
    try {
      yield* this.#isTaken ? this.#kept.splice(0) : this.#kept;
      for (let batch = await this.#next(purpose); batch; batch = await this.#next(purpose)) yield batch;
    } finally {
      if (this.#rest && purpose !== "write") await this.#end();
    }
  }

  async #next(purpose: Purpose): Promise<Batch | undefined> {
    if (!this.#rest) return undefined;
    try {
      this.#outcome?.run.lifetime.signal.throwIfAborted();
      const next = await this.#rest.next();
      if (!next.done) {
        this.#preview.add(next.value);
        return next.value;
      }
      this.#preview.isComplete = true;
      if (purpose === "write") return undefined;
      if (purpose === "read") await this.#outcome?.increments?.finish();
    } catch (error) {
      if (purpose !== "write") await this.#end();
      throw error;
    }
    await this.#end();
    return undefined;
  }

  async #end(): Promise<void> {
    const rest = this.#rest;
    this.#rest = undefined;
    await rest?.return?.();
    await this.#outcome?.run.lifetime.end();
    await this.#onEnd();
  }
}
