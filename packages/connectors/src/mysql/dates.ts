import { type CallSite, castRule, MOMENTS, merge } from "@braid/planner";
import { type Calendar, type DatePart, dateFunctions, needsZoneRules } from "../sql/translations/dates.js";

const PARTS: Readonly<Record<DatePart, (moment: string) => string>> = {
  year: (m) => `YEAR(${m})`,
  quarter: (m) => `QUARTER(${m})`,
  month: (m) => `MONTH(${m})`,
  week: (m) => `WEEK(${m}, 3)`,
  day: (m) => `DAYOFMONTH(${m})`,
  dayofweek: (m) => `(DAYOFWEEK(${m}) - 1)`,
  isodow: (m) => `(WEEKDAY(${m}) + 1)`,
  dayofyear: (m) => `DAYOFYEAR(${m})`,
  hour: (m) => `HOUR(${m})`,
  minute: (m) => `MINUTE(${m})`,
  second: (m) => `SECOND(${m})`,
};

const STARTS: Partial<Record<DatePart, (moment: string) => string>> = {
  year: (m) => `DATE_FORMAT(${m}, '%Y-01-01')`,
  quarter: (m) => `CAST(DATE_FORMAT(${m}, '%Y-01-01') AS DATE) + INTERVAL (QUARTER(${m}) - 1) QUARTER`,
  month: (m) => `DATE_FORMAT(${m}, '%Y-%m-01')`,
  week: (m) => `CAST(${m} AS DATE) - INTERVAL WEEKDAY(${m}) DAY`,
  day: (m) => `CAST(${m} AS DATE)`,
  hour: (m) => `DATE_FORMAT(${m}, '%Y-%m-%d %H:00:00')`,
  minute: (m) => `DATE_FORMAT(${m}, '%Y-%m-%d %H:%i:00')`,
  second: (m) => `DATE_FORMAT(${m}, '%Y-%m-%d %H:%i:%s')`,
};

/** Outside the years 1 to 9999 the server's arithmetic gives NULL or a zero year. */
function withinCalendar(sql: string, operands: readonly string[], site: CallSite): string {
  const isNull = operands.map((operand) => `${operand} IS NULL`).join(" OR ");
  return site.onlyIf(`COALESCE(YEAR(${sql}) > 0, ${isNull})`, sql);
}

const calendar: Calendar = {
  part: (part, moment) => `CAST(${PARTS[part](moment.sql)} AS SIGNED)`,
  truncate: (part, moment) => {
    const start = STARTS[part]?.(moment.sql);
    return start && `CAST(${start} AS DATETIME(6))`;
  },
  addDays: (date, days, site) => withinCalendar(`(${date} + INTERVAL ${days} DAY)`, [date.sql, days], site),
  addInterval: (moment, { months, days, micros }, site) => {
    const steps = Object.entries({ MONTH: months, DAY: days, MICROSECOND: micros }).filter(
      ([, count]) => Number(count) !== 0,
    );
    const sum = steps.map(([unit, count]) => ` + INTERVAL ${count} ${unit}`).join("");
    return withinCalendar(`(CAST(${moment} AS DATETIME(6))${sum})`, [moment.sql], site);
  },
  daysBetween: (from, to) => `DATEDIFF(${to}, ${from})`,
  dateOf: (timestamp) => `CAST(${timestamp} AS DATE)`,
};

export const DATE_FUNCTIONS = merge(dateFunctions(calendar), {
  cast: [
    castRule(MOMENTS, MOMENTS, (term, site) =>
      needsZoneRules(site, term) ? undefined : `CAST(${term} AS ${site.type.id === "DATE" ? "DATE" : "DATETIME(6)"})`,
    ),
  ],
});
