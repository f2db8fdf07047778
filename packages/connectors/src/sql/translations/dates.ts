import { TYPES, type TypeId } from "@braid/parser";
import {
  type CallSite,
  DATE,
  DATE_PARTS,
  INTERVAL,
  MOMENTS,
  rule,
  SIGNED,
  TEXT,
  Term,
  type Translations,
} from "@braid/planner";
import { type Interval, parseInterval } from "../../columns/calendar.js";
import type { Rejects } from "../../common/connector.js";

export type DatePart = (typeof DATE_PARTS)[number];

const PART_SPELLINGS: Readonly<Record<string, DatePart>> = { dow: "dayofweek", weekday: "dayofweek", doy: "dayofyear" };

/** The few operations on dates from which the rest are made. Each may decline. Time zones are ruled out beforehand. */
export interface Calendar {
  /** A whole number of DuckDB's BIGINT range. */
  part(part: DatePart, moment: Term, site: CallSite): string | undefined;
  /** A timestamp. */
  truncate(part: DatePart, moment: Term, site: CallSite): string | undefined;
  addDays(date: Term, days: string, site: CallSite): string | undefined;
  /** A timestamp: months first, keeping to the month's last day, then days, then time. */
  addInterval(moment: Term, interval: Interval, site: CallSite): string | undefined;
  daysBetween(from: Term, to: Term, site: CallSite): string | undefined;
  dateOf(timestamp: Term): string;
}

function partNamed(term: Term): DatePart | undefined {
  const name = term.constant?.toLowerCase().replace(/s$/, "") ?? "";
  return (
    DATE_PARTS.find((part) => part === name) ?? (Object.hasOwn(PART_SPELLINGS, name) ? PART_SPELLINGS[name] : undefined)
  );
}

/** Systems carry their own time zone rules, of their own age, so only UTC is sure to agree with DuckDB. */
export function needsZoneRules(site: CallSite, ...terms: Term[]): boolean {
  return !site.utc && [site, ...terms].some(({ type }) => type.id === "TIMESTAMPTZ");
}

export function dateFunctions(calendar: Calendar): Translations {
  const shift = (moment: Term, { constant }: Term, sign: 1 | -1, site: CallSite): string | undefined => {
    if (constant === undefined || needsZoneRules(site, moment)) return undefined;
    const { months, days, micros } = parseInterval(constant);
    return calendar.addInterval(
      moment,
      { months: sign * months, days: sign * days, micros: BigInt(sign) * micros },
      site,
    );
  };
  const byPart = (operation: "part" | "truncate"): Translations[string] => [
    rule([TEXT, MOMENTS], ([name, moment], site) => {
      const part = partNamed(name);
      return part && !needsZoneRules(site, moment) ? calendar[operation](part, moment, site) : undefined;
    }),
  ];
  const difference = (part: DatePart | undefined, from: Term, to: Term, site: CallSite): string | undefined => {
    const asDate = (term: Term): Term => (term.type.id === "DATE" ? term : new Term(calendar.dateOf(term), TYPES.DATE));
    if (part === "day") return calendar.daysBetween(asDate(from), asDate(to), site);
    const change = (unit: DatePart): string =>
      `(${calendar.part(unit, to, site)} - ${calendar.part(unit, from, site)})`;
    return part === "year"
      ? change("year")
      : part === "month"
        ? `(${change("year")} * 12 + ${change("month")})`
        : undefined;
  };
  const DAYS = SIGNED.filter((id) => id !== "BIGINT");
  return {
    "+": [
      rule([DATE, DAYS], ([date, count], site) => calendar.addDays(date, count.sql, site)),
      rule([DAYS, DATE], ([count, date], site) => calendar.addDays(date, count.sql, site)),
      rule([MOMENTS, INTERVAL], ([moment, interval], site) => shift(moment, interval, 1, site)),
      rule([INTERVAL, MOMENTS], ([interval, moment], site) => shift(moment, interval, 1, site)),
    ],
    "-": [
      rule([DATE, DAYS], ([date, count], site) => calendar.addDays(date, `(0 - ${count})`, site)),
      rule([DATE, DATE], ([to, from], site) => calendar.daysBetween(from, to, site)),
      rule([MOMENTS, INTERVAL], ([moment, interval], site) => shift(moment, interval, -1, site)),
    ],
    date_part: byPart("part"),
    date_trunc: byPart("truncate"),
    date_diff: [
      rule([TEXT, MOMENTS, MOMENTS], ([name, from, to], site) =>
        [from, to].some(({ type }) => type.id === "TIMESTAMPTZ")
          ? undefined
          : difference(partNamed(name), from, to, site),
      ),
    ],
  };
}

function outsideFourDigitYears(value: string): string {
  return `(${value} < DATE '0001-01-01' OR ${value} >= DATE '10000-01-01')`;
}

/** DuckDB's dates and times that the standard's types do not hold. */
export const BEYOND_STANDARD: Partial<Record<TypeId, Rejects>> = {
  TIME: (v) => `${v} = TIME '24:00:00'`,
  DATE: outsideFourDigitYears,
  TIMESTAMP: outsideFourDigitYears,
  TIMESTAMPTZ: (v) => outsideFourDigitYears(`timezone('UTC', ${v})`),
};
