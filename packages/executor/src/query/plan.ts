import { SqlSystem } from "@braid/connectors";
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
import { type Dataset, leastPushdown } from "../datasets.js";
import { Oracle } from "../duckdb/oracle.js";
import type { StatementRun } from "../statement-run.js";
import { type PreparedQuery, viewName } from "./prepare.js";
import { sampleColumns } from "./sampling.js";

export interface PlannedQuery extends FederatedPlan {
  /** The query before any rule, in which result columns can be traced to their tables. */
  readonly bound: Query;
  readonly datasets: readonly Dataset[];
  datasetOf(table: Table): Dataset | undefined;
}

function remoteOf({ connector, table }: Dataset, { engine }: PreparedQuery): Table["remote"] {
  return (engine === "spark" && connector instanceof SqlSystem ? connector.remoteForJdbc : undefined) ?? table.remote;
}

/** Binds and plans ASTs over one statement's datasets, pushing no more than `level` allows. */
export class QueryPlanner {
  private readonly names: Names;
  private readonly tables: ReadonlyMap<Dataset, Table>;
  private readonly oracle: Oracle;

  constructor(
    private readonly prepared: PreparedQuery,
    level: Pushdown,
    private readonly run: StatementRun,
  ) {
    const { datasets, units } = prepared;
    this.oracle = new Oracle(run.duck);
    this.tables = new Map(
      [...datasets.values()].map((dataset) => [
        dataset,
        {
          ...dataset.table,
          remote: remoteOf(dataset, prepared),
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
    const { run } = this;
    const datasetOf = (table: Table): Dataset | undefined => [...this.tables].find(([, each]) => each === table)?.[0];
    const plan = await planQuery(bound, {
      engine: this.oracle,
      utc: run.isUtc,
      losesOrder: this.prepared.engine === "spark",
      tablePrefix: `${run.engine.newTableName()}_`,
      keyFilterMinRows: run.options().get("keyFilter.minRows"),
      sample: (requests) => sampleColumns(requests, datasetOf, run),
    });
    return { ...plan, bound, datasetOf, datasets: [...this.tables.keys()] };
  }
}
