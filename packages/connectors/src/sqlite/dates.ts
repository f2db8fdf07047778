import { type CallSite, castRule, DATE, MOMENTS, merge, TEXT, type Term } from "@braid/planner";
import { type Calendar, type DatePart, dateFunctions, needsZoneRules } from "../sql/translations/dates.js";

/** A date is `YYYY-MM-DD` and a timestamp `YYYY-MM-DD HH:MM:SS.ffffff`, so that both sort as text. */
const MIDNIGHT = "0000-01-01 00:00:00.000000";
const PREFIX_LENGTHS: Partial<Record<DatePart, number>> = {
  year: 4,
  month: 7,
  day: 10,
  hour: 13,
  minute: 16,
  second: 19,
};
const FORMATS: Partial<Record<DatePart, string>> = { week: "%V", dayofweek: "%w", isodow: "%u", dayofyear: "%j" };

function asTimestamp(moment: Term): string {
  return moment.type.id === "DATE" ? `(${moment} || '${MIDNIGHT.slice(10)}')` : moment.sql;
}

function dateOf(moment: Term): string {
  return moment.type.id === "DATE" ? moment.sql : `substr(${moment}, 1, 10)`;
}

/** Outside the years 1 to 9999 SQLite's arithmetic gives NULL or text that does not sort. */
function withinCalendar(sql: string, operands: readonly string[], site: CallSite): string {
  return site.onlyIf(
    `coalesce(${sql} >= '0001', ${operands.map((operand) => `${operand} IS NULL`).join(" OR ")})`,
    sql,
  );
}

const calendar: Calendar = {
  part: (part, moment, site) => {
    if (part === "quarter") return `((${calendar.part("month", moment, site)} + 2) / 3)`;
    const end = PREFIX_LENGTHS[part];
    if (end === undefined) return `CAST(strftime('${FORMATS[part]}', ${dateOf(moment)}) AS INTEGER)`;
    return `CAST(substr(${end > 10 ? asTimestamp(moment) : moment}, ${part === "year" ? "1, 4" : `${end - 1}, 2`}) AS INTEGER)`;
  },
  truncate: (part, moment) => {
    const end = PREFIX_LENGTHS[part];
    if (end !== undefined)
      return `(substr(${end > 10 ? asTimestamp(moment) : moment}, 1, ${end}) || '${MIDNIGHT.slice(end)}')`;
    const date = dateOf(moment);
    if (part === "week") return `(date(${date}, (1 - strftime('%u', ${date})) || ' days') || '${MIDNIGHT.slice(10)}')`;
    if (part !== "quarter") return undefined;
    return `(substr(${date}, 1, 5) || printf('%02d', (substr(${date}, 6, 2) - 1) / 3 * 3 + 1) || '${MIDNIGHT.slice(7)}')`;
  },
  addDays: (date, days, site) => withinCalendar(`date(${date}, ${days} || ' days')`, [date.sql, days], site),
  addInterval: (moment, { months, days, micros }, site) => {
    if (micros % 1_000_000n !== 0n) return undefined;
    const timestamp = asTimestamp(moment);
    const steps = `'${months} months', 'floor', '${days} days', '${micros / 1_000_000n} seconds'`;
    return withinCalendar(
      `(datetime(substr(${timestamp}, 1, 19), ${steps}) || substr(${timestamp}, 20))`,
      [moment.sql],
      site,
    );
  },
  daysBetween: (from, to) => `CAST(julianday(${to}) - julianday(${from}) AS INTEGER)`,
  dateOf,
};

export const DATE_FUNCTIONS = merge(dateFunctions(calendar), {
  cast: [
    castRule(DATE, TEXT, (term) => `(${term} || '')`),
    castRule(MOMENTS, MOMENTS, (term, site) =>
      needsZoneRules(site, term) ? undefined : site.type.id === "DATE" ? dateOf(term) : asTimestamp(term),
    ),
  ],
});
