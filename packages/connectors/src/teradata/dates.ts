import { castRule, DATE, merge, type Term, TIMESTAMP, type Translations } from "@braid/planner";
import { type Calendar, type DatePart, dateFunctions } from "../sql/translations/dates.js";

/** An interval's leading field may have no more than four digits. */
const LARGEST_INTERVAL = 9999;
const MICROS = { HOUR: 3_600_000_000n, MINUTE: 60_000_000n, SECOND: 1_000_000n };

function dateOf(moment: Term): string {
  return moment.type.id === "DATE" ? moment.sql : `CAST(${moment} AS DATE)`;
}

function asTimestamp(sql: string): string {
  return `CAST(${sql} AS TIMESTAMP(6))`;
}

function extract(field: string, moment: Term): string {
  return `EXTRACT(${field} FROM ${moment})`;
}

/** Days since a Monday, the calendar's first day. */
function weekday(moment: Term): string {
  return `((${dateOf(moment)} - DATE '0001-01-01') MOD 7)`;
}

function startOf(part: DatePart, moment: Term): string | undefined {
  const month = `(${dateOf(moment)} - ${extract("DAY", moment)} + 1)`;
  const starts: Partial<Record<DatePart, string>> = {
    day: dateOf(moment),
    week: `(${dateOf(moment)} - ${weekday(moment)})`,
    month,
    quarter: `CAST(ADD_MONTHS(${month}, 0 - (${extract("MONTH", moment)} - 1) MOD 3) AS DATE)`,
    year: `CAST(ADD_MONTHS(${month}, 1 - ${extract("MONTH", moment)}) AS DATE)`,
  };
  return starts[part];
}

function partOf(part: DatePart, moment: Term): string | undefined {
  const isDate = moment.type.id === "DATE";
  const months = `(${extract("MONTH", moment)} + 2)`;
  const parts: Partial<Record<DatePart, string | undefined>> = {
    ...{ year: extract("YEAR", moment), month: extract("MONTH", moment), day: extract("DAY", moment) },
    ...{ hour: isDate ? undefined : extract("HOUR", moment), minute: isDate ? undefined : extract("MINUTE", moment) },
    quarter: `(${months} - ${months} MOD 3) / 3`,
    isodow: `${weekday(moment)} + 1`,
    dayofweek: `(${weekday(moment)} + 1) MOD 7`,
    dayofyear: `${dateOf(moment)} - ${startOf("year", moment)} + 1`,
  };
  return parts[part];
}

/** A value with a zone keeps its own offset on the server, so its fields are not those of UTC. */
function unlessZoned(moment: Term, sql: () => string | undefined): string | undefined {
  return moment.type.id === "TIMESTAMPTZ" ? undefined : sql();
}

const calendar: Calendar = {
  part: (part, moment) => unlessZoned(moment, () => partOf(part, moment)?.replace(/^.*$/s, "CAST($& AS BIGINT)")),
  truncate: (part, moment) => unlessZoned(moment, () => startOf(part, moment)?.replace(/^.*$/s, asTimestamp)),
  // The calendar ends in 9999, where DuckDB's goes on.
  addDays: (date, days, site) => site.mayGiveUp(`(${date} + ${days})`),
  addInterval: (moment, { months, days, micros }, site) =>
    unlessZoned(moment, () => {
      // Adding INTERVAL MONTH would fail where the day does not exist.
      const moved = months === 0 ? moment.sql : `ADD_MONTHS(${moment}, ${months})`;
      const isDate = moment.type.id === "DATE";
      const unit = Object.entries(MICROS).find(([, size]) => micros % size === 0n);
      const steps = [
        ["DAY", isDate ? 0 : days] as const,
        [unit?.[0], unit ? Number(micros / unit[1]) : Number.NaN] as const,
      ].filter(([, count]) => count !== 0);
      if (!steps.every(([, count]) => Math.abs(count) <= LARGEST_INTERVAL)) return undefined;
      const start = isDate
        ? asTimestamp(days === 0 ? moved : `${months === 0 ? moved : `CAST(${moved} AS DATE)`} + (${days})`)
        : moved;
      return site.mayGiveUp(
        `(${start}${steps.map(([name, count]) => ` ${count < 0 ? "-" : "+"} INTERVAL '${Math.abs(count)}' ${name}`).join("")})`,
      );
    }),
  daysBetween: (from, to) => `CAST(${to} - ${from} AS BIGINT)`,
  dateOf,
};

export const DATE_FUNCTIONS: Translations = merge(dateFunctions(calendar), {
  cast: [castRule(DATE, TIMESTAMP, (term) => asTimestamp(term.sql)), castRule(TIMESTAMP, DATE, dateOf)],
});
