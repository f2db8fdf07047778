import { BraidError, isInteger, quoteString, type SqlType, typeSql } from "@braid/parser";
import type { DuckConnection } from "../../duckdb/connection.js";
import { DuckError } from "../../duckdb/errors.js";

/** Arithmetic on the values that a mark follows. They stay text, and DuckDB computes, so that no digit is lost. */
export class Scale {
  private readonly typeSql: string;
  private readonly isWhole: boolean;

  constructor(
    readonly type: SqlType,
    private readonly label: string,
    private readonly duck: DuckConnection,
  ) {
    this.isWhole = isInteger(type) || (type.id === "DECIMAL" && type.scale === 0);
    if (!this.isWhole && type.id !== "DATE" && !type.id.startsWith("TIMESTAMP"))
      throw this.invalid(`hwm.expression must be an integer, a date or a timestamp, not ${typeSql(type)}`);
    this.typeSql = this.isWhole ? "HUGEINT" : typeSql(type);
  }

  literal(value: string): string {
    return this.isWhole ? `(${BigInt(value)})` : `CAST(${quoteString(value)} AS ${this.typeSql})`;
  }

  async parse(text: string, what: string): Promise<string> {
    const value =
      this.isWhole && !/^-?\d+$/.test(text)
        ? undefined
        : await this.evaluate(`CAST(${quoteString(text)} AS ${this.typeSql})`);
    if (value === undefined) throw this.invalid(`${what} must be of type ${typeSql(this.type)}, not "${text}"`);
    return value;
  }

  /** A bare number is days for a date. */
  async shift(value: string, sign: "+" | "-", amount: string, what: string): Promise<string> {
    const isNumber = /^\d+$/.test(amount);
    const distance = isNumber ? amount : `CAST(${quoteString(amount)} AS INTERVAL)`;
    const moved = await this.evaluate(
      `CAST(${this.literal(value)}${this.isWhole ? "::HUGEINT" : ""} ${sign} ${distance} AS ${this.typeSql})`,
    );
    const isRightWay =
      moved !== undefined && (sign === "+" ? await this.isLess(value, moved) : !(await this.isLess(value, moved)));
    if (isRightWay) return moved;
    throw this.invalid(
      `${what} must be a positive ${this.isWhole ? "whole number" : "interval, such as 1 day"}, not "${amount}"`,
    );
  }

  async isLess(a: string, b: string): Promise<boolean> {
    return (await this.evaluate(`${this.literal(a)} < ${this.literal(b)}`)) === "true";
  }

  private async evaluate(sql: string): Promise<string | undefined> {
    try {
      return String((await this.duck.rows(`SELECT CAST((${sql}) AS VARCHAR)`))[0]?.[0]);
    } catch (error) {
      if (error instanceof DuckError) return undefined;
      throw error;
    }
  }

  private invalid(message: string): BraidError {
    return new BraidError("INVALID_OPTION", `For ${this.label}, ${message}.`, { dataset: this.label });
  }
}
