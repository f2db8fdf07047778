import { type Batch, rowsOf, SqlSystem, type Value } from "@braid/connectors";
import { BraidError } from "@braid/parser";
import { bind, Declined, type Dialect, orDeclined, planQuery, ruleNames, writeQuery } from "@braid/planner";
import { openSystem } from "../datasets.js";
import { Oracle } from "../duckdb/oracle.js";
import { parseRendered } from "../query/prepare.js";
import type { StatementRun } from "../statement-run.js";
import { PROBE_ROWS, PROBES } from "./probes.js";

/** Doubles may differ in their last digits with the order of summing. */
const DOUBLE_DIGITS = 12;

/** Only `differs` can give a wrong answer. Where a system `fails`, DuckDB does the work instead. */
const VERDICTS = ["not pushed", "holds", "fails", "differs"] as const;

export interface Finding {
  readonly rule: string;
  readonly verdict: (typeof VERDICTS)[number];
  readonly detail: string;
}

function spelled(rows: readonly Value[][]): string[] {
  const cell = (value: Value): string =>
    typeof value === "number"
      ? String(Number(value.toPrecision(DOUBLE_DIGITS)))
      : typeof value === "string"
        ? JSON.stringify(value)
        : String(value);
  return rows.map((row) => `(${row.map(cell).join(", ")})`).sort();
}

async function probe(
  text: string,
  system: SqlSystem,
  dialect: Dialect,
  run: StatementRun,
): Promise<Omit<Finding, "rule">> {
  const sql = (text.startsWith("SELECT") ? text : `SELECT id, ${text} FROM p`).replace(
    /\bFROM p\b/g,
    () => `FROM ${PROBE_ROWS}`,
  );
  const { query } = await parseRendered({ sql, positionOf: (offset) => ({ script: sql, offset }) }, run);
  const nothing = (): undefined => undefined;
  const engine = new Oracle(run.duck);
  const bound = await bind(query, { table: nothing, view: nothing, restriction: nothing }, engine);
  const { local } = await planQuery(bound, {
    engine,
    utc: run.isUtc,
    tablePrefix: "",
    keyFilterMinRows: 0,
    sample: async () => new Map(),
  });
  const written = orDeclined(() => writeQuery(local, dialect, run.isUtc));
  if (written instanceof Declined) return { verdict: "not pushed", detail: "" };
  const rows: Value[][] = [];
  const sink = (batch: Batch): void =>
    void rows.push(
      ...rowsOf(
        batch,
        written.columns.map(({ type }) => type),
      ),
    );
  try {
    await system.read({ partitions: [{ ...written, batchRows: 100, sink, onBytes: nothing }], signal: run.signal });
  } catch (error) {
    if (!(error instanceof BraidError) || run.signal.aborted || error.code === "CONNECTION_FAILED") throw error;
    return { verdict: "fails", detail: `${text}: ${error.message}` };
  }
  const [actual, expected] = [spelled(rows), spelled(await run.duck.rows(sql))];
  if (actual.join() === expected.join()) return { verdict: "holds", detail: "" };
  const only = (these: readonly string[], those: readonly string[]): string =>
    these.find((row) => !those.includes(row)) ?? `${these.length} rows`;
  return {
    verdict: "differs",
    detail: `${text} gives ${only(actual, expected)}, and in DuckDB ${only(expected, actual)}`,
  };
}

/** Logs on, and has the system evaluate each of its translation rules over constants. Nothing is written, and no table is read. */
export async function checkSystem(name: string, run: StatementRun): Promise<Finding[]> {
  const { connector } = await openSystem(name, run);
  if (!(connector instanceof SqlSystem)) {
    await connector.listDatabases(run.signal);
    return [];
  }
  const { dialect } = await connector.logOn(run.signal);
  const findings: Finding[] = [];
  for (const rule of new Set(ruleNames(dialect))) {
    const probes = PROBES.get(rule);
    if (!probes) throw new Error(`Internal error: no probe for the rule ${rule}`);
    let worst: Finding = { rule, verdict: "not pushed", detail: "" };
    for (const text of probes) {
      const found = await probe(text, connector, dialect, run);
      if (VERDICTS.indexOf(found.verdict) > VERDICTS.indexOf(worst.verdict)) worst = { rule, ...found };
    }
    findings.push(worst);
  }
  return findings;
}
