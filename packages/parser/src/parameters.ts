import { BraidError } from "./errors.js";
import { quoteString } from "./names.js";
import { errorAt } from "./position.js";
import type { Token } from "./tokenizer.js";

export type ParameterValue = null | boolean | number | bigint | string | Date | Uint8Array | readonly ParameterValue[];

/** An array for `?` and `$1`, or an object for `$name`. */
export type Parameters = readonly ParameterValue[] | Readonly<Record<string, ParameterValue>>;

/** DuckDB's parser stops at NUL, so that character is spelled as a call. */
export function stringSql(text: string): string {
  return text.includes("\0") ? `(${text.split("\0").map(quoteString).join(" || chr(0) || ")})` : quoteString(text);
}

const NAMED_TYPE = /^(DATE|TIME|TIMETZ|TIMESTAMP|TIMESTAMPTZ|TIMESTAMP_NS|INTERVAL|DECIMAL\(\d\d?,\d\d?\))$/;

/** A parameter of a type that JavaScript lacks, as another language's client sends it. */
export class TypedParameter {
  constructor(
    readonly type: string,
    readonly text: string,
  ) {}
}

function valueSql(value: unknown): string | undefined {
  if (value instanceof TypedParameter)
    return NAMED_TYPE.test(value.type) ? `CAST(${stringSql(value.text)} AS ${value.type})` : undefined;
  if (value === null) return "NULL";
  if (typeof value === "string") return stringSql(value);
  if (typeof value === "boolean") return String(value);
  if (typeof value === "bigint" && BigInt.asIntN(128, value) !== value) return `CAST('${value}' AS BIGNUM)`;
  if (typeof value === "bigint" || Number.isSafeInteger(value)) return `(${value})`;
  if (typeof value === "number") return `CAST('${value}' AS DOUBLE)`;
  if (value instanceof Date) {
    return Number.isNaN(value.getTime())
      ? undefined
      : `CAST('${value.toISOString().replace(/^\+/, "")}' AS TIMESTAMPTZ)`;
  }
  if (value instanceof Uint8Array) return `from_hex('${Buffer.from(value).toString("hex")}')`;
  if (!Array.isArray(value)) return undefined;
  const items = value.map(valueSql);
  return items.includes(undefined) ? undefined : `[${items.join(", ")}]`;
}

/** Spells each parameter as a DuckDB constant, so the planner can push it like any other. */
export class ParameterBinder {
  private anonymous = 0;
  private highest = 0;

  constructor(
    private readonly script: string,
    private readonly values: Parameters = [],
  ) {}

  sqlFor(token: Token): string {
    const name = token.value === "?" ? String(++this.anonymous) : token.value.slice(1);
    const positional = Array.isArray(this.values) && /^\d+$/.test(name);
    const key = positional ? String(Number(name) - 1) : name;
    if (positional) this.highest = Math.max(this.highest, Number(name));
    const position = { script: this.script, offset: token.start };
    if (!Object.prototype.propertyIsEnumerable.call(this.values, key)) {
      throw errorAt(position, "INVALID_PARAMETER", `No value was given for parameter ${name}.`);
    }
    const sql = valueSql(Reflect.get(this.values, key));
    if (sql !== undefined) return sql;
    const accepted = "null, a boolean, number, bigint, string, valid Date, Uint8Array or an array of those";
    throw errorAt(position, "INVALID_PARAMETER", `Parameter ${name} must be ${accepted}.`);
  }

  checkAllUsed(): void {
    if (Array.isArray(this.values) && this.values.length > this.highest) {
      const message = `${this.values.length} parameters were given, but the script uses ${this.highest}.`;
      throw new BraidError("INVALID_PARAMETER", message);
    }
  }
}
