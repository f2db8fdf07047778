import { formatDecimal, TYPES } from "@braid/parser";
import { castRule, DATE, MOMENTS, merge, TEXT, type Term, TIMESTAMP, type Translations } from "@braid/planner";
import { type Calendar, type DatePart, dateFunctions, needsZoneRules } from "../sql/translations/dates.js";
import { castTo } from "./types.js";

const PARTS: Partial<Record<DatePart, (moment: string) => string>> = {
  week: (moment) => `WEEKOFYEAR(${moment})`,
  dayofweek: (moment) => `(DAYOFWEEK(${moment}) - 1)`,
  isodow: (moment) => `(WEEKDAY(${moment}) + 1)`,
};

function asTimestamp(moment: Term): string {
  return moment.type.id === "DATE" ? castTo(moment.sql, TYPES.TIMESTAMP) : moment.sql;
}

const calendar: Calendar = {
  part: (part, moment) =>
    PARTS[part]?.(moment.sql) ??
    `${part.toUpperCase()}(${/hour|minute|second/.test(part) ? asTimestamp(moment) : moment})`,
  truncate: (part, moment) => (/dayof|dow/.test(part) ? undefined : `DATE_TRUNC('${part}', ${asTimestamp(moment)})`),
  addDays: (date, days) => `DATE_ADD(${date}, ${days})`,
  addInterval: (moment, { months, days, micros }) =>
    `(${asTimestamp(moment)} + MAKE_INTERVAL(0, ${months}, 0, ${days}, 0, 0, ${formatDecimal(micros, 6)}))`,
  daysBetween: (from, to) => `DATEDIFF(${to}, ${from})`,
  dateOf: (timestamp) => castTo(timestamp.sql, TYPES.DATE),
};

export const DATE_FUNCTIONS: Translations = merge(dateFunctions(calendar), {
  cast: [
    castRule(MOMENTS, MOMENTS, (term, site) => (needsZoneRules(site, term) ? undefined : term.sql)),
    castRule([...DATE, ...TIMESTAMP], TEXT, (term, site) => site.onlyIf(`YEAR(${term}) BETWEEN 1 AND 9999`, term.sql)),
    castRule(TEXT, [...DATE, ...TIMESTAMP], (term, site) =>
      site.onlyIf(
        String.raw`${term} RLIKE '\\A[0-9]{4}-[0-9]{2}-[0-9]{2}( [0-9]{2}:[0-9]{2}:[0-9]{2}(\\.[0-9]{1,6})?)?\\z'`,
        term.sql,
      ),
    ),
  ],
});
