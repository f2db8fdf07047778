import { datasetKey, type Mark, splitName } from "@braid/catalog";
import { rowsOf } from "@braid/connectors";
import { at, BraidError, findByName, quoteIdentifier, TYPES, typeSql } from "@braid/parser";
import { exposedFields } from "@braid/planner";
import type { Dataset } from "../../prepare/datasets.js";
import { type PreparedQuery, prepareQuery, queryOver } from "../../prepare/query.js";
import type { Querying } from "../engine.js";
import { executeQuery } from "../execute.js";
import { claimMark } from "./marks.js";
import { Scale } from "./scale.js";

interface Bound {
  readonly value: string;
  readonly operator: ">" | ">=";
}

function required({ options, address }: Dataset, name: "hwm.name" | "hwm.expression" | "hwm.step"): string {
  const value = options.get(name);
  if (value) return value;
  throw new BraidError(
    "INVALID_OPTION",
    `strategy=${options.get("strategy")} needs ${name}, which is not set for ${address.label}.`,
    { dataset: address.label },
  );
}

/** Runs `work` on a query over the dataset, apart from the statement's own query. */
async function asking<T>(
  dataset: Dataset,
  items: string,
  where: string,
  querying: Querying,
  work: (prepared: PreparedQuery, querying: Querying) => Promise<T>,
): Promise<T> {
  const child = await querying.child();
  try {
    const text = queryOver(dataset.address.parts, items, where);
    return await child.lifetime.track(
      prepareQuery({ text, view: undefined }, child).then((prepared) => work(prepared, child)),
    );
  } finally {
    await child.lifetime.end();
  }
}

/** The rows of one dataset that an incremental or batch strategy reads next. Its upper end is fixed first, so rows that arrive later wait. */
export class Window {
  private lower: Bound | undefined;
  /** Undefined when there is nothing to read. */
  private upper: string | undefined;
  private end: string | undefined;

  private constructor(
    readonly dataset: Dataset,
    private readonly expression: string,
    private readonly scale: Scale,
    readonly step: string | undefined,
    /** As last saved. Undefined for a snapshot. */
    public mark: Mark | undefined,
    private readonly querying: Querying,
  ) {}

  static async open(dataset: Dataset, querying: Querying): Promise<Window> {
    const { options, address, table } = dataset;
    const strategy = options.get("strategy");
    const given = required(dataset, "hwm.expression");
    const column = findByName(given, exposedFields(table), ({ name }) => name);
    const expression = column ? quoteIdentifier(column.name) : `(${given})`;
    const step = strategy.endsWith("_batch") ? required(dataset, "hwm.step") : undefined;
    const name = strategy === "snapshot_batch" ? undefined : required(dataset, "hwm.name");
    const type =
      column?.type ??
      (await asking(dataset, expression, "true", querying, async ({ fields = [] }) => at(fields, 0).type));
    const scale = new Scale(type, address.label, querying.local.duck);
    const follows = { type: typeSql(type), dataset: address.label, expression: column?.name ?? given };
    const saved = name === undefined ? undefined : await claimMark(name, querying);
    if (
      saved?.value &&
      saved.dataset &&
      (datasetKey(splitName(saved.dataset)) !== datasetKey(address.parts) || saved.expression !== follows.expression)
    ) {
      throw new BraidError(
        "INVALID_OPTION",
        `The mark ${name} follows ${saved.expression} of ${saved.dataset}. Use another hwm.name, or RESET MARK.`,
        { dataset: address.label },
      );
    }
    const value = saved?.value ? await scale.parse(saved.value, `the mark ${name}`) : null;
    const window = new Window(
      dataset,
      expression,
      scale,
      step,
      name === undefined ? undefined : { name, value, ...follows, pending: null },
      querying,
    );
    await window.findEnds();
    return window;
  }

  get condition(): string {
    return this.upper === undefined ? "false" : this.between(this.lower, this.upper);
  }

  /** The mark once this window's rows are safe. Undefined if it stays where it is, as it never goes back. */
  async movedMark(): Promise<Mark | undefined> {
    const { mark, upper } = this;
    const moves = mark && upper !== undefined && (mark.value === null || (await this.scale.isLess(mark.value, upper)));
    return moves ? { ...mark, value: upper } : undefined;
  }

  /** Moves on to the next batch. False after the last. */
  async advance(): Promise<boolean> {
    const { upper, end } = this;
    if (upper === undefined || end === undefined || !(await this.scale.isLess(upper, end))) return false;
    const lower = { value: upper, operator: ">" } as const;
    const [least] = await this.extremes(["min"], lower, end);
    if (least === undefined) return false;
    this.lower = lower;
    this.upper = await this.endOfBatch(least, end);
    return true;
  }

  private async findEnds(): Promise<void> {
    const {
      scale,
      mark,
      dataset: { options },
    } = this;
    const [start, stop] = await Promise.all((["hwm.start", "hwm.stop"] as const).map((name) => options.get(name))).then(
      async ([first, last]) => [
        first && (await scale.parse(first, "hwm.start")),
        last && (await scale.parse(last, "hwm.stop")),
      ],
    );
    const offset = options.get("hwm.offset");
    if (mark?.value)
      this.lower = {
        value: offset ? await scale.shift(mark.value, "-", offset, "hwm.offset") : mark.value,
        operator: ">",
      };
    else if (start) this.lower = { value: start, operator: ">=" };
    const [greatest, least] = await this.extremes(this.step ? ["max", "min"] : ["max"], this.lower, stop || undefined);
    this.end = greatest;
    this.upper = least === undefined || greatest === undefined ? greatest : await this.endOfBatch(least, greatest);
  }

  /** A stretch with no rows is skipped, so that sparse values do not cost a query for each step. */
  private async endOfBatch(least: string, end: string): Promise<string> {
    const { scale, step = "" } = this;
    const next = await scale.shift(this.lower?.value ?? least, "+", step, "hwm.step");
    const upper = (await scale.isLess(next, least)) ? await scale.shift(least, "+", step, "hwm.step") : next;
    return (await scale.isLess(upper, end)) ? upper : end;
  }

  private between(lower: Bound | undefined, upper: string | undefined): string {
    const { expression, scale } = this;
    const conditions = [
      lower && `${expression} ${lower.operator} ${scale.literal(lower.value)}`,
      upper !== undefined && `${expression} <= ${scale.literal(upper)}`,
    ];
    return conditions.filter(Boolean).join(" AND ") || "true";
  }

  private extremes(
    names: readonly string[],
    lower: Bound | undefined,
    upper: string | undefined,
  ): Promise<(string | undefined)[]> {
    const items = names.map((name) => `${name}(${this.expression})`).join(", ");
    return asking(this.dataset, items, this.between(lower, upper), this.querying, async (prepared, querying) => {
      const { rows, execution } = await executeQuery(prepared, {}, querying);
      if (!execution?.plan)
        throw new BraidError(
          "UNSUPPORTED",
          `hwm.expression of ${this.dataset.address.label} must be a plain expression over its columns.`,
        );
      const found: unknown[] = [];
      for await (const batch of rows.batches(names.map((_, index) => `CAST(c${index} AS VARCHAR)`)))
        found.push(
          ...rowsOf(
            batch,
            names.map(() => TYPES.VARCHAR),
          ).flat(),
        );
      return found.map((value) => (value === null ? undefined : String(value)));
    });
  }
}
