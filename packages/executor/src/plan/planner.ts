import { type Ast, at, type Field, sameType } from "@braid/parser";
import {
  bind,
  type FederatedPlan,
  type Names,
  NotModelled,
  type Pushdown,
  planQuery,
  type Query,
  type Table,
} from "@braid/planner";
import { Oracle } from "../duckdb/oracle.js";
import { type Dataset, leastPushdown } from "../prepare/datasets.js";
import { type PreparedQuery, viewName } from "../prepare/query.js";
import type { Planning } from "./context.js";
import { sampleColumns } from "./sampling.js";

export interface PlannedQuery extends FederatedPlan {
  /** The query before any rule, in which result columns can be traced to their tables. */
  readonly bound: Query;
  readonly datasets: readonly Dataset[];
  datasetOf(table: Table): Dataset | undefined;
}

/** What the planner must know of whatever runs the rest of a plan. */
export interface Finisher {
  /** It does not keep rows in the order in which a fragment gave them. */
  readonly losesOrder: boolean;
  /** A dataset's system, in the dialect of the sessions that will read it. */
  remoteOf(dataset: Dataset): Table["remote"];
}

/** Binds and plans ASTs over one statement's datasets, pushing no more than `level` allows. */
export class QueryPlanner {
  private readonly names: Names;
  private readonly tables: ReadonlyMap<Dataset, Table>;
  private readonly oracle: Oracle;

  constructor(
    prepared: PreparedQuery,
    level: Pushdown,
    private readonly finisher: Finisher,
    private readonly step: Planning,
  ) {
    const { datasets, units } = prepared;
    this.oracle = new Oracle(step.local.duck);
    this.tables = new Map(
      [...datasets.values()].map((dataset) => [
        dataset,
        {
          ...dataset.table,
          remote: finisher.remoteOf(dataset),
          pushdown: leastPushdown(level, dataset.table.pushdown),
        },
      ]),
    );
    const views = new Map(
      units.flatMap(({ view, parsed }) =>
        view
          ? [
              [
                viewName(view).toLowerCase(),
                { query: parsed.query, columnAliases: view.columns?.map(({ parts }) => at(parts, 0)) ?? [] },
              ],
            ]
          : [],
      ),
    );
    this.names = {
      table: (name) => {
        const dataset = datasets.get(name);
        return dataset && this.tables.get(dataset);
      },
      view: (name) => views.get(name.toLowerCase()),
      restriction: (name) => prepared.restrictions?.get(name),
    };
  }

  /** The bound query, or what in it the planner does not model. */
  async bind(query: Ast.Query, expected?: readonly Field[]): Promise<Query | NotModelled> {
    try {
      const bound = await bind(query, this.names, this.oracle);
      const types = bound.columns.map(({ type }) => type);
      // DuckDB's word on the types is final. If the binder's differs, it has misread something.
      const agrees =
        !expected ||
        (types.length === expected.length &&
          types.every((type, index) => type.id === "NULL" || sameType(type, at(expected, index).type)));
      return agrees ? bound : new NotModelled("the types of this query");
    } catch (error) {
      if (error instanceof NotModelled) return error;
      throw error;
    }
  }

  async plan(bound: Query): Promise<PlannedQuery> {
    const { step } = this;
    const datasetOf = (table: Table): Dataset | undefined => [...this.tables].find(([, each]) => each === table)?.[0];
    const plan = await planQuery(bound, {
      engine: this.oracle,
      utc: step.local.isUtc,
      losesOrder: this.finisher.losesOrder,
      tablePrefix: `${step.local.database.newTableName()}_`,
      keyFilterMinRows: step.options.get("keyFilter.minRows"),
      sample: (requests) => sampleColumns(requests, datasetOf, step),
    });
    return { ...plan, bound, datasetOf, datasets: [...this.tables.keys()] };
  }
}

/** The fragment that is the whole plan. */
export function wholeFragment({ local, fragments }: PlannedQuery): PlannedQuery["fragments"][number] | undefined {
  const [only] = fragments;
  const isWhole = local.plan.kind === "scan" && only?.query.columns.length === local.columns.length;
  return isWhole && only.query.columns.every((column, index) => column === local.columns[index]) ? only : undefined;
}
