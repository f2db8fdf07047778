import { decimalType, MAX_DECIMAL_PRECISION, type SqlType, TYPES, unscaledRange } from "@braid/parser";
import { isCivilDate } from "../../columns/calendar.js";
import type { Kind } from "./scanner.js";

const DATE = "\\d{4}-\\d\\d-\\d\\d";
const TIME = "(?:[01]\\d|2[0-3]):[0-5]\\d:[0-5]\\d(?:\\.\\d{0,5}[1-9])?";
/** Exactly as DuckDB spells each, so that a value reads back as it is stored. */
const STRING_TYPES = [
  { type: TYPES.DATE, pattern: new RegExp(`^${DATE}$`), hasDate: true },
  { type: TYPES.TIMESTAMP, pattern: new RegExp(`^${DATE} ${TIME}$`), hasDate: true },
  { type: TYPES.TIME, pattern: new RegExp(`^${TIME}$`), hasDate: false },
  { type: TYPES.UUID, pattern: /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/, hasDate: false },
];
const SAFE_DIGITS = 15;
const [LEAST_BIGINT, GREATEST_BIGINT] = unscaledRange(TYPES.BIGINT);

function isDate(text: string): boolean {
  const year = Number(text.slice(0, 4));
  return year > 0 && isCivilDate(year, Number(text.slice(5, 7)), Number(text.slice(8, 10)));
}

/** A number's significant digits, and how many places are before its point. */
function digitsOf(text: string): { digits: string; whole: number } {
  const [, before = "", after = "", exponent = "0"] = /^-?(\d*)\.?(\d*)(?:e(.*))?/i.exec(text) ?? [];
  const significant = (before + after).replace(/^0+/, "");
  const whole = significant ? significant.length - after.length + Number(exponent) : 0;
  return { digits: significant.slice(0, significant.search(/[1-9]0*$/) + 1), whole };
}

/** One place in the records, such as a key or a list's items, and what has been seen there. */
export class Slot {
  readonly has: Record<Kind, boolean> = {
    object: false,
    list: false,
    string: false,
    number: false,
    boolean: false,
    null: false,
  };
  readonly members = new Map<string, Slot>();
  /** Of a list. */
  items: Slot | undefined;
  /** Of an object with too many keys to be a struct. */
  values: Slot | undefined;
  /** The key as JSON, and the key that followed it last time: most records have theirs in one order. */
  readonly spelling: string;
  next: Slot | undefined;
  first: Slot | undefined;
  /** The last object that had this key. */
  owner = -1;
  hasFraction = false;
  private stringTypes = STRING_TYPES;
  private fitsBigint = true;
  private fitsDouble = true;
  private isFinite = true;
  private whole = 1;
  private scale = 0;

  constructor(readonly key = "") {
    this.spelling = JSON.stringify(key);
  }

  get mayBeTyped(): boolean {
    return this.stringTypes.length > 0;
  }

  addString(text: string): void {
    const fits = ({ pattern, hasDate }: (typeof STRING_TYPES)[number]): boolean =>
      pattern.test(text) && (!hasDate || isDate(text));
    if (!this.stringTypes.every(fits)) this.stringTypes = this.stringTypes.filter(fits);
  }

  addNumber(source: string, start: number, end: number): void {
    let [point, isPlain] = [end, end - start <= SAFE_DIGITS];
    for (let index = start; index < end; index++) {
      const code = source.charCodeAt(index);
      if (code === 46) point = index;
      else if (code > 57) isPlain = false;
    }
    if (!isPlain) {
      this.addLongNumber(source.slice(start, end));
      return;
    }
    this.hasFraction ||= point < end;
    this.whole = Math.max(this.whole, point - start);
    this.scale = Math.max(this.scale, end - point - 1);
  }

  private addLongNumber(text: string): void {
    const isWhole = /^-?\d+$/.test(text);
    this.hasFraction ||= !isWhole;
    if (/n/i.test(text)) {
      this.isFinite = false;
      return;
    }
    const { digits, whole } = digitsOf(text);
    this.whole = Math.max(this.whole, whole);
    this.scale = Math.max(this.scale, digits.length - whole);
    if (isWhole) this.fitsBigint &&= whole < 20 && BigInt(text) >= LEAST_BIGINT && BigInt(text) <= GREATEST_BIGINT;
    const shortest = String(Number(text));
    this.fitsDouble &&= shortest === text || digitsOf(shortest).digits === digits;
  }

  get stringType(): SqlType {
    return this.stringTypes[0]?.type ?? TYPES.VARCHAR;
  }

  /** Digits that a double would round are kept by a decimal, or else by text. */
  get numberType(): SqlType {
    if (this.hasFraction ? this.fitsDouble : this.fitsBigint) return this.hasFraction ? TYPES.DOUBLE : TYPES.BIGINT;
    if (!this.isFinite || this.whole + this.scale > MAX_DECIMAL_PRECISION) return TYPES.VARCHAR;
    return this.hasFraction ? decimalType(MAX_DECIMAL_PRECISION, this.scale) : TYPES.HUGEINT;
  }
}
