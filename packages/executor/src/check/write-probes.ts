import { type Connector, rowsOf, SqlSystem, uniqueName, type Value } from "@braid/connectors";
import { BraidError, quoteIdentifier } from "@braid/parser";
import type { Options } from "../api/types.js";
import type { Session } from "../library/session.js";
import { compared, type Finding, failed, plainly, type Verdict } from "./finding.js";

/** Writes to the scratch table `$t`, or to a view `$v` of it, and what the table must then hold. */
export interface WriteProbe {
  readonly name: string;
  /** The system's own SQL, to run first. */
  readonly native?: readonly string[];
  readonly script?: string;
  /** Then a statement that must fail. */
  readonly refused?: string;
  readonly query?: string;
  readonly expected: string;
  readonly options?: Options;
}

const KINDS = `SELECT * FROM (VALUES
  (1, 9007199254740993, 12345678901234.5678, 0.1::DOUBLE, 'a''\\ é😀 ', DATE '2024-02-29', TIMESTAMP '1969-12-31 23:59:59.000001'),
  (2, NULL, NULL, NULL, NULL, NULL, NULL)) t(id, n, d, f, s, dt, ts)`;
const TWO_ROWS = "CREATE TABLE $t AS SELECT * FROM (VALUES (1, 'a'), (2, 'b')) t(id, s)";

export const WRITES: readonly WriteProbe[] = [
  { name: "a new table", script: `CREATE TABLE $t AS ${KINDS}`, expected: KINDS },
  {
    name: "append",
    script: `${TWO_ROWS}; INSERT INTO $t VALUES (2, 'b'); INSERT INTO $t SELECT id + 2, s FROM $t WHERE id = 1`,
    refused: "INSERT INTO $t VALUES (4, 'fits'), (4.5, 'does not')",
    expected: "VALUES (1, 'a'), (2, 'b'), (2, 'b'), (3, 'a')",
  },
  { name: "overwrite", script: `${TWO_ROWS}; INSERT OVERWRITE $t VALUES (3, 'c')`, expected: "VALUES (3, 'c')" },
  {
    name: "upsert",
    script: `${TWO_ROWS}; INSERT INTO $t VALUES (2, 'B'), (3, 'c')`,
    options: { "gimel.jdbc.insertStrategy": "upsert", "gimel.jdbc.update.whereColumns": "id" },
    expected: "VALUES (1, 'a'), (2, 'B'), (3, 'c')",
  },
  {
    name: "stored text",
    script: "CREATE TABLE $t AS SELECT * FROM (VALUES ('😀'), ('ｚ'), ('a'), ('a '), ('A')) t(s)",
    query: "SELECT s, row_number() OVER (ORDER BY s) FROM $t",
    expected: "VALUES ('A', 1), ('a', 2), ('a ', 3), ('ｚ', 4), ('😀', 5)",
  },
];

/** A table under a name that nothing else has, which each probe makes and drops. */
class Scratch {
  private readonly table = uniqueName("braid_check_");

  constructor(
    private readonly session: Session,
    private readonly connector: Connector,
    private readonly database: string,
  ) {}

  async probe(probe: WriteProbe): Promise<Verdict> {
    const { native = [], script, refused, query = "SELECT * FROM $t", expected, options } = probe;
    const what = "the write";
    try {
      for (const sql of native) await this.native(sql);
      if (script) await this.rows(script, options);
      if (refused && !(await this.isRefused(refused))) return plainly("differs", `${refused} was not refused`);
      return compared(what, await this.rows(query, options), await this.rows(expected));
    } catch (error) {
      return failed(what, error);
    } finally {
      if (native.some((sql) => sql.includes("$v"))) await this.native("DROP VIEW $v").catch(() => undefined);
      await this.rows("DROP TABLE IF EXISTS $t").catch(() => undefined);
    }
  }

  private isRefused(sql: string): Promise<boolean> {
    return this.rows(sql).then(
      () => false,
      (error: unknown) => (error instanceof BraidError && error.code !== "CONNECTION_FAILED") || Promise.reject(error),
    );
  }

  private named(sql: string, prefix: readonly string[]): string {
    const name = (table: string): string => [...prefix, this.database, table].map(quoteIdentifier).join(".");
    return sql.replace(/\$[tv]\b/g, (found) => name(found === "$t" ? this.table : `${this.table}_view`));
  }

  private async native(sql: string): Promise<void> {
    const { connector } = this;
    if (!(connector instanceof SqlSystem)) return;
    const { run } = await this.session.perform(
      ({ lifetime: { signal } }) =>
        connector.use({ signal }, (each) => each.execute(this.named(sql, []))).then(() => ({})),
      {},
      () => undefined,
    );
    await run.lifetime.end();
  }

  private async rows(script: string, options: Options = {}): Promise<Value[][]> {
    const found: Value[][] = [];
    const named = this.named(script, ["UDC", ...this.connector.system.split(".")]);
    for await (const { rows, run } of this.session.run(named, { options }, () => undefined)) {
      try {
        const types = rows?.fields.map(({ type }) => type) ?? [];
        for await (const batch of rows?.batches() ?? []) found.push(...rowsOf(batch, types));
      } finally {
        await run.lifetime.end();
      }
    }
    return found;
  }
}

export async function checkWrites(
  session: Session,
  connector: Connector,
  database: string,
  probes: readonly WriteProbe[],
): Promise<Finding[]> {
  const scratch = new Scratch(session, connector, database);
  const findings: Finding[] = [];
  for (const probe of probes) findings.push({ name: probe.name, kind: "write", ...(await scratch.probe(probe)) });
  return findings;
}
