import type { Options } from "@braid/catalog";
import { type Jdbc, misfitError, type SparkConnection, type SqlSystem, uniqueName } from "@braid/connectors";
import { at, BraidError, messageOf, typeSql } from "@braid/parser";
import { type FetchedColumn, type Fragment, type Query, writeQuery } from "@braid/planner";
import { partitionsOf } from "../../plan/partitions.js";
import { chooseSplit, type Split } from "../../plan/split-choice.js";
import type { Fetching } from "../../run/engine.js";
import { datasetsOf } from "../../run/fragment-reader.js";
import { FragmentMeter } from "../../scope/tally.js";
import { jdbcError } from "./jdbc-errors.js";
import { refusal, type SparkPlan, systemOf } from "./plan.js";
import { ship } from "./shipping.js";

const STOPPING_MS = 5000;

/** A cluster has more cores than this machine, so only `numPartitions` caps a split. */
export function splitOnSpark({ query, estimatedRows }: Fragment, { plan }: SparkPlan): Split | undefined {
  return chooseSplit(query, estimatedRows, plan.datasetOf, Number.POSITIVE_INFINITY);
}

export async function jdbcOptions(
  system: SqlSystem,
  options: Options,
  step: Fetching,
): Promise<Record<string, string>> {
  const own = await system.jdbcOptions(step.lifetime.signal);
  return { ...own, url: options.get("spark.jdbc.url") ?? own.url ?? "" };
}

/** One run of a plan on the cluster: the views that it reads, and what must be stopped or let go afterwards. */
export class SparkJob {
  readonly meter: FragmentMeter;
  /** A source raises an error for some values that DuckDB can handle, so no row is final until the last is. */
  mayGiveUp = false;
  /** Starts each query that the executors send, so that it can be found and cancelled. */
  private readonly tag = `/* ${uniqueName("braid_")} */`;
  private readonly systems = new Set<SqlSystem>();
  private readonly held: { close(): Promise<void> }[] = [];
  private readonly fetched: { readonly column: FetchedColumn; readonly system: string }[] = [];

  constructor(
    private readonly planned: SparkPlan,
    private readonly step: Fetching,
  ) {
    const id = Math.max(0, ...planned.plan.fragments.map((fragment) => fragment.id)) + 1;
    this.meter = new FragmentMeter(
      { id, system: planned.engine.system, sql: planned.written.sql, partitions: 1 },
      step.tally,
    );
  }

  async prepare(connection: SparkConnection): Promise<void> {
    const { planned, step } = this;
    connection.onTasks = (tasks) => this.meter.report(false, tasks);
    await ship(planned, connection, step);
    for (const fragment of planned.plan.fragments) {
      const route = planned.routeOf(fragment);
      if (route === "jdbc") await this.readByJdbc(fragment, connection);
      if (route === "inPlace") await this.readInPlace(fragment, connection);
    }
  }

  /** Runs `work`, which calls `prepare`, and turns what the cluster says into an error that names the cause. */
  async around<T>(work: () => Promise<T>, target?: SqlSystem): Promise<T> {
    try {
      const result = await work();
      this.meter.report(true);
      return result;
    } catch (error) {
      // Spark stops its tasks, but not the queries that they are waiting for.
      const stop = (system: SqlSystem): Promise<void> =>
        system.use({ signal: AbortSignal.timeout(STOPPING_MS) }, async (connection) =>
          system.driver.jdbc?.stop?.(connection, this.tag),
        );
      await Promise.allSettled([...this.systems].map(stop));
      throw this.explained(error, [...new Set([...this.systems, ...(target ? [target] : [])])]);
    } finally {
      await Promise.allSettled(this.held.map((each) => each.close()));
    }
  }

  private explained(error: unknown, systems: readonly SqlSystem[]): unknown {
    const { spark, engine } = this.planned;
    if (!(error instanceof BraidError)) return error;
    const text = systems.reduce((rest, system) => system.withoutSecrets(rest), error.message);
    // A write to Hive reads its sources in the same job.
    if (error.code === "WRITE_FAILED")
      return (
        jdbcError(text.replace(`Cannot write to ${error.dataset}: `, ""), systems) ??
        new BraidError(error.code, text, { system: error.system, dataset: error.dataset })
      );
    if (error.system !== engine.system || error.code !== "SOURCE_FAILED") return error;
    const message = text.slice(engine.system.length + 2);
    const misfit = spark.misfitIn(message);
    const fetched = misfit && this.fetched[Number(misfit.tag)];
    if (fetched) return misfitError(fetched.column, misfit.value, fetched.system, "Spark");
    if (message.includes(spark.GAVE_UP)) return refusal(spark.GAVE_UP);
    // All that Spark 4.0 says when it has optimized a subquery's correlation away.
    if (message === "None.get")
      return refusal("Spark's optimizer fails, as it does on a correlated subquery whose condition is never true");
    if (/^\[UNSUPPORTED_/.test(message)) return refusal(message);
    return (
      jdbcError(message, systems) ??
      new BraidError("QUERY_FAILED", `${engine.system}: ${message}`, { system: engine.system })
    );
  }

  private record(fragment: Fragment, sql: string, partitions: number): void {
    // No row of it passes through Braid.
    this.step.tally.fragments.push({
      id: fragment.id,
      system: fragment.remote.system,
      sql,
      partitions,
      rows: 0,
      bytes: 0,
      elapsedMs: 0,
    });
  }

  private async readInPlace(fragment: Fragment, connection: SparkConnection): Promise<void> {
    const { spark } = this.planned;
    const { sql, parts, mayGiveUp } = writeQuery(
      fragment.query,
      fragment.remote.dialect,
      this.step.local.isUtc,
      "nest",
    );
    const columns = parts.names.map((name, index) => `${spark.quote(name)} AS c${index}`);
    this.mayGiveUp ||= mayGiveUp;
    this.record(fragment, sql, 1);
    await connection.refreshTablesIn(sql);
    await connection.createView(
      fragment.table.sql,
      spark.sqlRelation(`${parts.with}SELECT ${columns.join(", ")} FROM (${parts.select})`),
    );
  }

  private async readByJdbc(fragment: Fragment, connection: SparkConnection): Promise<void> {
    const { planned, step } = this;
    const { spark, plan } = planned;
    const system = systemOf(fragment, plan);
    const { options } = at(datasetsOf(fragment, plan), 0);
    const whole = writeQuery(fragment.query, fragment.remote.dialect, step.local.isUtc, "nest");
    const columns = whole.columns.map((column, index) => {
      const sql = spark.fetchedColumn(
        `c${index}`,
        column.type,
        String(this.fetched.push({ column, system: system.system }) - 1),
      );
      if (sql) return `${sql} AS c${index}`;
      const owner = column.origin?.table.label ?? system.system;
      throw refusal(
        `column ${column.name} of ${owner} is ${typeSql(column.type)}, which cannot be read through JDBC unless customSchema makes it text`,
      );
    });
    const queries = await partitionsOf(fragment.query, splitOnSpark(fragment, planned), step);
    const access: Record<string, string> = {
      ...(await jdbcOptions(system, options, step)),
      fetchsize: String(options.get("fetchSize") || 10_000),
    };
    const snapshot = queries.length > 1 ? await this.snapshotOn(system) : undefined;
    if (snapshot) access.sessionInitStatement = `${access.sessionInitStatement}; COMMIT; ${snapshot}`;
    this.systems.add(system);
    this.mayGiveUp ||= whole.mayGiveUp;
    this.record(fragment, whole.sql, queries.length);
    const views = queries.map((_, index) => `${fragment.table.sql}_${index}`);
    for (const [index, query] of queries.entries())
      await connection.createView(
        at(views, index),
        spark.jdbcRelation({ ...access, ...this.jdbcQuery(query, fragment, system) }),
      );
    const union = views.map((view) => `SELECT * FROM ${view}`).join(" UNION ALL ");
    await connection.createView(fragment.table.sql, spark.sqlRelation(`SELECT ${columns.join(", ")} FROM (${union})`));
  }

  private jdbcQuery(query: Query, { remote: { dialect } }: Fragment, system: SqlSystem): Record<string, string> {
    const { parts, columns } = writeQuery(query, dialect, this.step.local.isUtc, "nest");
    const texts = columns.map(
      ({ type }, index) =>
        `${(system.driver.jdbc as Jdbc).asText(`f.${dialect.quote(at(parts.names, index))}`, type)} AS c${index}`,
    );
    return {
      prepareQuery: `${this.tag} ${parts.with}`,
      dbtable: `(SELECT ${texts.join(", ")} FROM (${parts.select}) AS f) AS fragment`,
    };
  }

  private async snapshotOn(system: SqlSystem): Promise<string | undefined> {
    const { exportSnapshot } = system.driver.jdbc as Jdbc;
    if (!exportSnapshot) return undefined;
    const connection = await system.hold(this.step.lifetime.signal);
    this.held.push(connection);
    return exportSnapshot(connection).catch((error: unknown) => {
      throw new BraidError("SOURCE_FAILED", `${system.system}: ${system.withoutSecrets(messageOf(error))}`, {
        system: system.system,
      });
    });
  }
}
