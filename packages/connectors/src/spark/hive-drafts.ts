import { at, BraidError } from "@braid/parser";
import type { StoredColumn } from "@braid/planner";
import type { TableName, WriteRequest } from "../common/connector.js";
import { datedDraftName } from "../sql/driver/statements.js";
import { type HiveTable, inspect, tableProperties } from "./catalog.js";
import type { SparkConnection } from "./connection.js";
import { beside } from "./hive-names.js";
import { heldAs, quote, textLiteral, typeName } from "./types.js";

/** Properties that are not a table's to pass on: its storage options, its age, and whether dropping it deletes its files. */
const NOT_COPIED = /^option\.|^transient_lastDdlTime$|^external\.table\.purge$|^translated_to_external$/i;
/** Text in a type that Spark pads or trims, and types that a query shows as others. */
const ALTERED_TYPES = /^char\(|[<,:](var)?char\(|\b(interval|variant|void)\b/;
const WHOLE_NUMBER = /^(tiny|small|big)?int$/;

/** Whether a table is known to give back whatever is put in it. Folder names and formats other than Parquet may not. */
export function holdsAnyValue({ facts, columns, partitionedBy }: HiveTable): boolean {
  return (
    facts.Provider?.toLowerCase() === "parquet" &&
    !/rebase/i.test(facts["Storage Properties"] ?? "") &&
    columns.every(({ name, nativeType }) =>
      partitionedBy.includes(name) ? WHOLE_NUMBER.test(nativeType) : !ALTERED_TYPES.test(nativeType),
    )
  );
}

export function storedValue({ name, value }: StoredColumn, alias: string): string {
  const column = `${alias}.${quote(name)}`;
  return value?.(column) ?? column;
}

export interface CopiedProperties {
  /** Empty, or a TBLPROPERTIES clause. */
  readonly clause: string;
  readonly isWhole: boolean;
}

export async function copiedProperties(connection: SparkConnection, name: TableName): Promise<CopiedProperties> {
  const { properties = {}, withheld = [] } = (await tableProperties(connection, name)) ?? {};
  const pairs = Object.entries(properties)
    .filter(([key]) => !NOT_COPIED.test(key))
    .map((pair) => pair.map(textLiteral).join(" = "));
  return {
    clause: pairs.length > 0 ? `TBLPROPERTIES (${pairs.join(", ")})` : "",
    isWhole: withheld.every((key) => NOT_COPIED.test(key)),
  };
}

/** The tables in which one write's rows are completed and checked. */
export class HiveDrafts {
  constructor(
    private readonly connection: SparkConnection,
    private readonly target: TableName,
    private readonly request: WriteRequest,
    /** Statements that drop them. */
    private readonly tidying: Set<string>,
  ) {}

  /** The table that the write is to make. */
  asRequested(): Promise<HiveTable> {
    const { partitionedBy, options = "" } = this.request.creation;
    const columns = this.request.columns.map(({ name, type, maxLength, declared }) => {
      const own = maxLength && heldAs(type).id === "VARCHAR" ? `VARCHAR(${maxLength})` : typeName(type);
      return `${quote(name)} ${declared ?? own}`;
    });
    const format = /\b(using|stored\s+as)\b/i.test(options) ? options : `USING parquet ${options}`;
    const folders = partitionedBy.length > 0 ? ` PARTITIONED BY (${partitionedBy.map(quote).join(", ")})` : "";
    return this.create(`(${columns.join(", ")}) ${format}${folders}`);
  }

  like(table: HiveTable, { clause }: CopiedProperties): Promise<HiveTable> {
    return this.create(`LIKE ${table.sql} ${clause}`);
  }

  /** A table with the same columns that holds any value. */
  async plain({ columns, defaults }: HiveTable): Promise<string> {
    const declared = columns.map(
      ({ name, type }) =>
        `${quote(name)} ${typeName(type)}${defaults.has(name) ? ` DEFAULT ${defaults.get(name)}` : ""}`,
    );
    return beside(this.target, await this.define(`(${declared.join(", ")}) USING parquet`));
  }

  /** Fills an empty draft, and fails by name if it would give back any value changed. */
  async store(select: string, draft: HiveTable): Promise<void> {
    await this.connection.execute(`INSERT INTO ${draft.sql} ${select}`);
    if (holdsAnyValue(draft)) return;
    const sides = [
      { from: `(${select}) AS s`, values: draft.columns.map(({ name }) => `s.${quote(name)}`) },
      { from: `${draft.sql} AS s`, values: draft.columns.map((column) => storedValue(column, "s")) },
    ];
    const digests = sides.map(({ from, values }, side) => {
      // The hash alone passes over NULLs in a list, and the sign of a zero.
      const sums = values.map((value) => `SUM(CAST(xxhash64(${value}, CAST(${value} AS STRING)) AS DECIMAL(20,0)))`);
      return `SELECT ${sums.join(", ")}, ${side} FROM ${from}`;
    });
    const [one = [], other = []] = await this.connection.query(digests.join(" UNION ALL "));
    const changed = draft.columns.flatMap((_, index) => (one[index] === other[index] ? [] : [index]));
    if (changed.length === 0) return;
    // A line break in one column adds a row to all, so the culprit is the first that has lost a value.
    for (const index of changed) {
      const texts = sides.map(({ from, values }) => `SELECT CAST(${at(values, index)} AS STRING) AS v FROM ${from}`);
      const [lost] = await this.connection.query(`SELECT LEFT(v, 60) FROM (${texts.join(" EXCEPT ALL ")}) LIMIT 1`);
      if (lost) throw this.misfit(at(draft.columns, index), JSON.stringify(lost[0]));
    }
    throw this.misfit(at(draft.columns, at(changed, 0)), "one of the values");
  }

  private misfit({ name, nativeType }: StoredColumn, value: string): BraidError {
    const { label } = this.request;
    const message = `Column ${name} (${nativeType}) of ${label} cannot hold ${value}: as the table stores it, it would read back changed.`;
    return new BraidError("VALUE_DOES_NOT_FIT", `${message} Nothing was written.`, { dataset: label });
  }

  private async define(definition: string): Promise<string> {
    const table = datedDraftName();
    this.tidying.add(`DROP TABLE IF EXISTS ${beside(this.target, table)}`);
    await this.connection.execute(`CREATE TABLE ${beside(this.target, table)} ${definition}`);
    return table;
  }

  private async create(definition: string): Promise<HiveTable> {
    const draft = await inspect(
      this.connection,
      { ...this.target, table: await this.define(definition) },
      this.request.label,
    );
    if (!draft) throw new Error("its staging table has been dropped");
    return draft;
  }
}
