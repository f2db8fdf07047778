import type { Notify } from "@braid/catalog";
import { type Batch, type Connector, rowsOf, SqlSystem, type Value } from "@braid/connectors";
import { bind, Declined, type Dialect, orDeclined, planQuery, ruleNames, writeQuery } from "@braid/planner";
import { Oracle } from "../duckdb/oracle.js";
import type { Session } from "../library/session.js";
import { openSystem } from "../prepare/datasets.js";
import { parseRendered } from "../prepare/query.js";
import type { StatementRun } from "../statements/statement-run.js";
import { compared, type Finding, failed, plainly, VERDICTS, type Verdict } from "./finding.js";
import { PROBE_ROWS, PROBES } from "./probes.js";
import * as teradata from "./teradata.js";
import { checkWrites, WRITES } from "./write-probes.js";

const COMPUTATION_FAILED = "an error in computing";

export interface Checked {
  /** The kind of system and its versions, with nothing that says whose it is. */
  readonly facts: Readonly<Record<string, string>>;
  readonly findings: readonly Finding[];
}

async function probe(text: string, system: SqlSystem, dialect: Dialect, run: StatementRun): Promise<Verdict> {
  const sql = (text.startsWith("SELECT") ? text : `SELECT id, ${text} FROM p`).replace(
    /\bFROM p\b/g,
    () => `FROM ${PROBE_ROWS}`,
  );
  const { query } = await parseRendered({ sql, positionOf: (offset) => ({ script: sql, offset }) }, run.local);
  const nothing = (): undefined => undefined;
  const engine = new Oracle(run.local.duck);
  const bound = await bind(query, { table: nothing, view: nothing, restriction: nothing }, engine);
  const { local } = await planQuery(bound, {
    engine,
    utc: run.local.isUtc,
    tablePrefix: "",
    keyFilterMinRows: 0,
    sample: async () => new Map(),
  });
  const written = orDeclined(() => writeQuery(local, dialect, run.local.isUtc));
  if (written instanceof Declined) return plainly("not pushed");
  const rows: Value[][] = [];
  const sink = (batch: Batch): void =>
    void rows.push(
      ...rowsOf(
        batch,
        written.columns.map(({ type }) => type),
      ),
    );
  try {
    await system.read({
      partitions: [{ ...written, batchRows: 100, sink, onBytes: nothing }],
      signal: run.lifetime.signal,
    });
  } catch (error) {
    return failed(text, error);
  }
  return compared(text, rows, await run.local.duck.rows(sql));
}

async function checkRules(system: SqlSystem, dialect: Dialect, run: StatementRun): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const name of new Set(ruleNames(dialect))) {
    const probes = PROBES.get(name);
    if (!probes) throw new Error(`Internal error: no probe for the rule ${name}`);
    let worst = plainly("not pushed");
    for (const text of probes) {
      const found = await probe(text, system, dialect, run);
      if (VERDICTS.indexOf(found.verdict) > VERDICTS.indexOf(worst.verdict)) worst = found;
    }
    findings.push({ name, kind: "rule", ...worst });
  }
  return findings;
}

async function checkTeradata(system: SqlSystem, dialect: Dialect, run: StatementRun): Promise<Checked> {
  const value = (sql: string): Promise<string | undefined> =>
    system.use({ signal: run.lifetime.signal }, (connection) =>
      connection.query(sql).then(
        (rows) => rows[0]?.[0]?.trim(),
        (error: unknown) => (system.driver.isComputationError(error) ? COMPUTATION_FAILED : Promise.reject(error)),
      ),
    );
  const findings: Finding[] = [];
  const note = (name: string, verdict: Verdict): unknown => findings.push({ name, kind: "assumption", ...verdict });
  for (const [name, sql] of Object.entries(teradata.QUERIES)) note(name, await probe(sql, system, dialect, run));
  const failing = Object.entries(teradata.COMPUTATION_ERRORS).map(
    ([name, sql]) => [name, [sql, COMPUTATION_FAILED]] as const,
  );
  for (const [name, [sql, expected]] of [...Object.entries(teradata.VALUES), ...failing]) {
    const verdict = await value(sql).then(
      (found) =>
        found === expected ? plainly("holds") : plainly("differs", `${sql} gives ${found}, and not ${expected}`),
      (error: unknown) => failed(sql, error),
    );
    note(name, verdict);
  }
  const facts: Record<string, string> = {};
  for (const [name, sql] of Object.entries(teradata.FACTS))
    facts[name] = (await value(sql).catch(() => undefined)) ?? "unknown";
  return { facts, findings };
}

/** Has the system evaluate each of its translation rules over constants. Nothing is written, and no table is read. */
async function checkReads(connector: Connector, run: StatementRun): Promise<Checked> {
  if (!(connector instanceof SqlSystem)) {
    await connector.listDatabases(run.lifetime.signal);
    return { facts: { kind: "files" }, findings: [] };
  }
  const { dialect } = await connector.logOn(run.lifetime.signal);
  const rules = await checkRules(connector, dialect, run);
  const more = dialect.name === "Teradata" ? await checkTeradata(connector, dialect, run) : undefined;
  return { facts: { kind: dialect.name, ...more?.facts }, findings: [...rules, ...(more?.findings ?? [])] };
}

/** Logs on and compares the system's answers with DuckDB's. With `scratchDatabase`, it also tries writes there. */
export async function checkSystem(
  session: Session,
  name: string,
  scratchDatabase: string | undefined,
  notify: Notify,
): Promise<Checked> {
  const { run } = await session.perform(async () => ({}), {}, notify);
  const read = async (): Promise<Checked & { connector: Connector }> => {
    const { connector } = await openSystem(name, run);
    return { connector, ...(await checkReads(connector, run)) };
  };
  const { connector, facts, findings } = await run.lifetime.track(read()).finally(() => run.lifetime.end());
  if (scratchDatabase === undefined) return { facts, findings };
  const probes = [...WRITES, ...(facts.kind === "Teradata" ? teradata.WRITES : [])];
  return { facts, findings: [...findings, ...(await checkWrites(session, connector, scratchDatabase, probes))] };
}
