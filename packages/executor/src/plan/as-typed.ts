import { type Ast, at, datasetLabel, type Field, quoteIdentifier, typeSql, withSharedCtes } from "@braid/parser";
import { allNodesOf, exposedFields, exprsOf, isMovable, NotModelled } from "@braid/planner";
import type { Preparing } from "../prepare/context.js";
import type { Dataset } from "../prepare/datasets.js";
import { type ParsedUnit, type PreparedQuery, parseRendered, viewPrefix } from "../prepare/query.js";
import type { PlannedQuery, QueryPlanner } from "./planner.js";

/** The rows and columns of one dataset that a query run as typed can need. */
export interface NarrowedScan {
  readonly name: string;
  readonly dataset: Dataset;
  readonly fetched: readonly Field[];
  readonly plan: PlannedQuery;
}

/** A query that the planner does not model, to run in DuckDB as the user wrote it. */
export interface AsTypedQuery {
  readonly scans: readonly NarrowedScan[];
  /** Statements that define the views that it reads. */
  readonly views: readonly string[];
  readonly sql: string;
}

function selectOf(
  identifier: string,
  alias: string | undefined,
  columns: readonly Field[],
  conditions: readonly Ast.Expression[],
): Ast.Select {
  return {
    kind: "select",
    items: columns.map(({ name }) => ({ expression: { kind: "name", parts: [name] }, alias: undefined })),
    from: { kind: "table", parts: [identifier], alias, columnAliases: [] },
    where: conditions.length > 1 ? { kind: "call", name: "and", args: conditions } : conditions[0],
    ...{ with: [], distinct: false, groupBy: [], groupingSets: [], having: undefined, qualify: undefined },
    ...{ orderBy: [], orderByAll: false, limit: undefined, offset: undefined },
  };
}

function hasSubquery(expression: Ast.Expression): boolean {
  return JSON.stringify(expression).includes('"kind":"subquery"');
}

class Narrower {
  readonly scans = new Map<string, NarrowedScan>();

  constructor(
    private readonly prepared: PreparedQuery,
    private readonly planner: QueryPlanner,
    private readonly step: Preparing,
  ) {}

  /** The unit's SQL, with each mention of a dataset replaced by a narrowed scan of it. */
  async rewrite({ text, parsed }: ParsedUnit): Promise<string> {
    const mention = (occurrence: number): string => `braid_mention_${occurrence}`;
    const numbered =
      text.datasets.length > 0 && parsed.hasFixedColumns
        ? await parseRendered(
            text.render((_, occurrence) => mention(occurrence)),
            this.step.local,
          )
        : undefined;
    const uses = numbered?.tableUses() ?? [];
    const names: string[] = [];
    for (const [occurrence, name] of text.datasets.entries()) {
      const own = uses.filter(({ table }) => table.parts[0] === mention(occurrence));
      names.push(await this.scan(datasetLabel(name), own.length === 1 ? own[0] : undefined));
    }
    return text.render((_, occurrence) => at(names, occurrence), { views: this.step.names.views }).sql;
  }

  private async scan(label: string, use: Ast.TableUse | undefined): Promise<string> {
    const identifier = this.prepared.identifierOf(label);
    const dataset = this.prepared.datasets.get(identifier) as Dataset;
    const all = exposedFields(dataset.table);
    const named = all.filter(({ name }) => use?.columns?.has(name.toLowerCase()) ?? true);
    const fetched = named.length > 0 ? named : all.slice(0, 1);
    const select = (conditions: readonly Ast.Expression[]): Ast.Select =>
      selectOf(identifier, use?.table.alias, fetched, conditions);
    const conditions: Ast.Expression[] = [];
    // DuckDB narrows its own reads of local tables.
    for (const condition of dataset.table.remote ? (use?.conditions ?? []) : []) {
      const bound = hasSubquery(condition) ? undefined : await this.planner.bind(select([condition]));
      if (bound && !(bound instanceof NotModelled) && allNodesOf(bound).flatMap(exprsOf).every(isMovable))
        conditions.push(condition);
    }
    const key = JSON.stringify([
      identifier,
      fetched.map(({ name }) => name),
      conditions,
      conditions.length > 0 && use?.table.alias,
    ]);
    const bound = await this.planner.bind(select(conditions));
    if (bound instanceof NotModelled) throw bound;
    const scan = this.scans.get(key) ?? {
      name: `braid_scan_${this.scans.size + 1}`,
      dataset,
      fetched,
      plan: await this.planner.plan(bound),
    };
    this.scans.set(key, scan);
    return scan.name;
  }
}

export async function planAsTyped(
  prepared: PreparedQuery,
  planner: QueryPlanner,
  step: Preparing,
): Promise<AsTypedQuery> {
  const narrower = new Narrower(prepared, planner, step);
  const statements: string[] = [];
  for (const unit of prepared.units)
    statements.push((unit.view ? viewPrefix(unit.view) : "") + withSharedCtes(await narrower.rewrite(unit)));
  return {
    scans: [...narrower.scans.values()],
    views: statements.slice(0, -1),
    sql: at(statements, statements.length - 1),
  };
}

/** A view with all of the dataset's columns over `relation`, which holds the fetched ones. The rest are never read. */
export function scanViewSql({ name, dataset, fetched }: NarrowedScan, relation: string): string {
  const columns = exposedFields(dataset.table).map((field) => {
    const index = fetched.findIndex((each) => each.name === field.name);
    return `${index < 0 ? `NULL::${typeSql(field.type)}` : `c${index}`} AS ${quoteIdentifier(field.name)}`;
  });
  return `CREATE OR REPLACE TEMP VIEW ${name} AS SELECT ${columns.join(", ")} FROM ${relation}`;
}
