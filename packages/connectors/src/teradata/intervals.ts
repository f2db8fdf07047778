import type { VectorBuilder } from "../columns/builder.js";
import { Misfit } from "../columns/misfit.js";

/** An interval's fields, in the order that its text has them, by type code. */
const FIELDS: Readonly<Record<string, readonly Field[]>> = {
  ...{ YR: ["YEAR"], YM: ["YEAR", "MONTH"], MO: ["MONTH"] },
  ...{ DY: ["DAY"], DH: ["DAY", "HOUR"], DM: ["DAY", "HOUR", "MINUTE"], DS: ["DAY", "HOUR", "MINUTE", "SECOND"] },
  ...{ HR: ["HOUR"], HM: ["HOUR", "MINUTE"], HS: ["HOUR", "MINUTE", "SECOND"] },
  ...{ MI: ["MINUTE"], MS: ["MINUTE", "SECOND"], SC: ["SECOND"] },
};

/** The type codes by name, such as `INTERVAL DAY TO SECOND`. */
export const INTERVAL_CODES = Object.fromEntries(
  Object.entries(FIELDS).map(([code, [first, ...rest]]) => [
    `INTERVAL ${[first, ...rest.slice(-1)].join(" TO ")}`,
    code,
  ]),
);

/** Each field's size, in months or in microseconds, and what comes before it when it is not the first. */
const UNITS = {
  YEAR: { size: 12, separator: "" },
  MONTH: { size: 1, separator: "-" },
  DAY: { size: 86_400_000_000, separator: "" },
  HOUR: { size: 3_600_000_000, separator: " " },
  MINUTE: { size: 60_000_000, separator: ":" },
  SECOND: { size: 1_000_000, separator: ":" },
};
type Field = keyof typeof UNITS;

/** One of Teradata's thirteen interval types. */
export class IntervalType {
  private readonly first: Field;
  private readonly last: Field;

  private constructor(private readonly fields: readonly Field[]) {
    this.first = fields[0] as Field;
    this.last = fields.at(-1) as Field;
  }

  static of(code: string): IntervalType | undefined {
    const fields = Object.hasOwn(FIELDS, code) ? FIELDS[code] : undefined;
    return fields && new IntervalType(fields);
  }

  /** Its name, with the digits of its first field and of a second's fraction. */
  sql(digits: number, scale?: number): string {
    const { first, last } = this;
    const fraction = last === "SECOND" && scale !== undefined;
    if (first === last) return `INTERVAL ${first}(${digits}${fraction ? `,${scale}` : ""})`;
    return `INTERVAL ${first}(${digits}) TO ${last}${fraction ? `(${scale})` : ""}`;
  }

  decode(builder: VectorBuilder, row: number, text: string): void {
    const [, minus, digits = "", fraction = ""] = /^\s*([+-]?)([\d\s:-]+)(?:\.(\d{1,6}))?$/.exec(text) ?? [];
    const numbers = digits
      .trim()
      .split(/[\s:-]/)
      .map(Number);
    if (digits === "" || numbers.length !== this.fields.length) throw new Misfit(text);
    const sign = minus === "-" ? -1 : 1;
    const field = (name: Field): number => sign * (numbers[this.fields.indexOf(name)] ?? 0);
    builder.view.setInt32(row * 16, field("YEAR") * 12 + field("MONTH"), true);
    builder.view.setInt32(row * 16 + 4, field("DAY"), true);
    builder.view.setBigInt64(
      row * 16 + 8,
      BigInt(field("HOUR") * 3600 + field("MINUTE") * 60 + field("SECOND")) * 1_000_000n +
        BigInt(sign * Number(fraction.padEnd(6, "0"))),
      true,
    );
  }

  /** A regular expression for Teradata's own spelling of a value. */
  pattern(digits: number, fraction: string): string {
    const rest = this.fields.slice(1).map((field) => `${UNITS[field].separator}\\d\\d?`);
    return `-?\\d{1,${digits}}${rest.join("")}${this.last === "SECOND" ? fraction : ""}`;
  }

  /** A DuckDB condition for an interval that it cannot hold. A day is 24 hours, and a month is no number of days. */
  rejects(value: string, digits: number, scale: number): string {
    const [own, other] = this.amounts(value);
    const step = this.last === "SECOND" ? 10 ** (6 - scale) : UNITS[this.last].size;
    return `(${other} <> 0 OR ${own} % ${step} <> 0 OR abs(${own}) // ${UNITS[this.first].size} >= ${10 ** digits})`;
  }

  /** A DuckDB expression that spells an interval as Teradata does. */
  text(value: string): string {
    const [amount] = this.amounts(value);
    const padded = (number: string, digits: number): string => `lpad(CAST(${number} AS VARCHAR), ${digits}, '0')`;
    const parts = this.fields.map((field, index) => {
      const [{ size, separator }, larger] = [UNITS[field], this.fields[index - 1]];
      return larger
        ? `'${separator}' || ${padded(`abs(${amount}) % ${UNITS[larger].size} // ${size}`, 2)}`
        : `CAST(abs(${amount}) // ${size} AS VARCHAR)`;
    });
    if (this.last === "SECOND") parts.push(`'.' || ${padded(`abs(${amount}) % 1000000`, 6)}`);
    return `CASE WHEN ${amount} < 0 THEN '-' ELSE '' END || ${parts.join(" || ")}`;
  }

  /** A value's size in this type's unit, and in the other. */
  private amounts(value: string): [own: string, other: string] {
    const months = `(year(${value}) * 12 + month(${value}))`;
    const sized = (["DAY", "HOUR", "MINUTE"] as const).map(
      (field) => `CAST(${field}(${value}) AS HUGEINT) * ${UNITS[field].size}`,
    );
    const micros = `(${sized.join(" + ")} + microsecond(${value}))`;
    return this.first === "YEAR" || this.first === "MONTH" ? [months, micros] : [micros, months];
  }
}
