import { at, type BraidError } from "@braid/parser";
import { writeKey } from "@braid/planner";
import type { SourceTable, WriteRequest } from "../../common/connector.js";
import type { Connection } from "../driver/connection.js";
import { countRows, firstRows } from "../driver/statements.js";
import { refusal } from "./destination.js";

export function keyError(
  problem: "repeated" | "missing",
  request: Pick<WriteRequest, "keys" | "label">,
  example?: readonly unknown[],
): BraidError {
  const key = request.keys.join(", ");
  const fault =
    problem === "repeated"
      ? `more than one row has the key (${key}) = (${example?.join(", ")})`
      : `a row has NULL in its key (${key})`;
  return refusal(request, fault, "", "INVALID_KEY");
}

/** Pairs staged rows, `s`, with a table's own, `t`, by a key. */
export class Merge {
  private readonly terms: ReturnType<typeof writeKey>[];

  constructor(
    private readonly connection: Connection,
    table: SourceTable,
    /** Something to select from. */
    readonly staged: string,
    private readonly request: Pick<WriteRequest, "keys" | "label">,
  ) {
    this.terms = request.keys.map((key) => {
      const stored = table.columns.filter(({ name }) => name === key);
      return writeKey({ table, column: at(stored, 0) }, ["s", "t"], connection.dialect);
    });
  }

  /** The condition that a row of `s` and a row of `t` have the same key. */
  get match(): string {
    return this.terms.map(({ equal }) => equal).join(" AND ");
  }

  async checkKeys(): Promise<void> {
    const { connection, staged, request } = this;
    if (this.terms.length === 0) return;
    if ((await countRows(connection, `${staged} AS s WHERE ${this.isMissing}`)) > 0) throw keyError("missing", request);
    await this.checkRepeats();
  }

  /** Fails if two rows of a FROM clause have the same key in `s`. */
  async checkRepeats(from = `${this.staged} AS s WHERE NOT (${this.isMissing})`): Promise<void> {
    const [shown, grouped] = [this.terms.map(({ keys }) => keys[0]), this.terms.flatMap(({ keys }) => keys)];
    const [repeated] = await firstRows(
      this.connection,
      `${shown.join(", ")} FROM ${from} GROUP BY ${grouped.join(", ")} HAVING COUNT(*) > 1`,
    );
    if (repeated) throw keyError("repeated", this.request, repeated);
  }

  private get isMissing(): string {
    return this.request.keys.map((key) => `s.${this.connection.dialect.quote(key)} IS NULL`).join(" OR ");
  }
}
