import { castRule, DATE, MOMENTS, merge, TEXT, type Term } from "@braid/planner";
import { type Calendar, type DatePart, dateFunctions, needsZoneRules } from "../sql/translations/dates.js";
import { castTo } from "./types.js";

const PART_NAMES: Partial<Record<DatePart, string>> = { dayofweek: "dow", dayofyear: "doy" };

function asTimestamp(moment: Term): string {
  return moment.type.id === "DATE" ? `CAST(${moment} AS timestamp)` : moment.sql;
}

const calendar: Calendar = {
  part: (part, moment) => {
    const value = `date_part('${PART_NAMES[part] ?? part}', ${moment})`;
    if (part !== "year") return `CAST(${part === "second" ? `FLOOR(${value})` : value} AS bigint)`;
    // DuckDB has a year 0, and no year for infinity.
    return `CAST(CASE WHEN isfinite(${moment}) THEN ${value} + CAST(${moment} < DATE '0001-01-01' AS integer) END AS bigint)`;
  },
  truncate: (part, moment) => (/dayof|dow/.test(part) ? undefined : `date_trunc('${part}', ${asTimestamp(moment)})`),
  addDays: (date, days) => `(${date} + ${days})`,
  addInterval: (moment, { months, days, micros }) =>
    `(${moment} + INTERVAL '${months} months ${days} days ${micros} microseconds')`,
  daysBetween: (from, to) => `CAST(${to} - ${from} AS bigint)`,
  dateOf: (timestamp) => `CAST(${timestamp} AS date)`,
};

export const DATE_FUNCTIONS = merge(dateFunctions(calendar), {
  cast: [
    castRule(DATE, TEXT, (term) => `REPLACE(CAST(${term} AS text), ' BC', ' (BC)')`),
    castRule(MOMENTS, MOMENTS, (term, site) => (needsZoneRules(site, term) ? undefined : castTo(term.sql, site.type))),
  ],
});
