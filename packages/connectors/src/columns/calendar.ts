export const MICROS_PER_SECOND = 1_000_000;
export const SECONDS_PER_DAY = 86_400;
export const INFINITE_DAYS = 0x7fff_ffff;
export const INFINITE_MICROS = 0x7fff_ffff_ffff_ffffn;

const DAYS_IN_400_YEARS = 146_097;
/** Days from 0000-03-01 to 1970-01-01. Years that start in March have their leap day last. */
const EPOCH_SHIFT = 719_468;

export function isCivilDate(year: number, month: number, day: number): boolean {
  if (month < 1 || month > 12 || day < 1) return false;
  if (month !== 2) return day <= 30 + ((month + (month >> 3)) & 1);
  return day <= (year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28);
}

/** For the years 0 to 9999. Counting from 400 years earlier keeps every step in small whole numbers, which is quick. */
export function daysFromCivil(year: number, month: number, day: number): number {
  const marchYear = year + (month <= 2 ? 399 : 400);
  const dayOfYear = (((153 * (month <= 2 ? month + 9 : month - 3) + 2) / 5) | 0) + day - 1;
  const centuries = (marchYear / 100) | 0;
  const leapDays = (marchYear >> 2) - centuries + (centuries >> 2);
  return marchYear * 365 + leapDays + dayOfYear - EPOCH_SHIFT - DAYS_IN_400_YEARS;
}

function pad(value: number | bigint, digits = 2): string {
  return String(value).padStart(digits, "0");
}

/** As DuckDB spells a date. */
export function formatDate(days: number): string {
  if (Math.abs(days) >= INFINITE_DAYS) return days > 0 ? "infinity" : "-infinity";
  // The calendar repeats every 400 years, which brings any date within reach of Date.
  const cycles = Math.floor(days / DAYS_IN_400_YEARS);
  const date = new Date((days - cycles * DAYS_IN_400_YEARS) * SECONDS_PER_DAY * 1000);
  const year = date.getUTCFullYear() + cycles * 400;
  return `${pad(year > 0 ? year : 1 - year, 4)}-${pad(date.getUTCMonth() + 1)}-${pad(date.getUTCDate())}${year > 0 ? "" : " (BC)"}`;
}

/** As DuckDB spells a time that is counted in units of `digits` decimal places of a second. */
export function formatTime(ticks: bigint, digits = 6): string {
  const perSecond = 10n ** BigInt(digits);
  const seconds = ticks / perSecond;
  const fraction = pad(ticks % perSecond, digits).replace(/0+$/, "");
  return `${pad(seconds / 3600n)}:${pad((seconds / 60n) % 60n)}:${pad(seconds % 60n)}${fraction && `.${fraction}`}`;
}

export function formatTimestamp(ticks: bigint, digits = 6, suffix = ""): string {
  if (ticks >= INFINITE_MICROS || ticks <= -INFINITE_MICROS) return ticks > 0n ? "infinity" : "-infinity";
  const perDay = BigInt(SECONDS_PER_DAY) * 10n ** BigInt(digits);
  const time = ((ticks % perDay) + perDay) % perDay;
  return `${formatDate(Number((ticks - time) / perDay))} ${formatTime(time, digits)}${suffix}`;
}

export interface Interval {
  readonly months: number;
  readonly days: number;
  readonly micros: bigint;
}

export function formatInterval({ months, days, micros }: Interval): string {
  const counts = { year: Math.trunc(months / 12), month: months % 12, day: days };
  const parts = Object.entries(counts).flatMap(([unit, count]) =>
    count === 0 ? [] : [`${count} ${unit}${Math.abs(count) === 1 ? "" : "s"}`],
  );
  const time = micros < 0n ? `-${formatTime(-micros)}` : formatTime(micros);
  return [...parts, ...(micros !== 0n || parts.length === 0 ? [time] : [])].join(" ");
}

/** Reads DuckDB's spelling of an interval. */
export function parseInterval(text: string): Interval {
  const count = (unit: string): number => Number(new RegExp(`(-?\\d+) ${unit}`).exec(text)?.[1] ?? 0);
  const [, sign, hours = "0", minutes = "0", seconds = "0", fraction = ""] =
    /(-?)(\d+):(\d+):(\d+)\.?(\d*)/.exec(text) ?? [];
  const micros =
    ((BigInt(hours) * 60n + BigInt(minutes)) * 60n + BigInt(seconds)) * 1_000_000n + BigInt(fraction.padEnd(6, "0"));
  return { months: count("year") * 12 + count("month"), days: count("day"), micros: sign ? -micros : micros };
}

const ISO_MOMENT =
  /^(\d{4})-(\d\d)-(\d\d)(?:[ T](\d\d):(\d\d)(?::(\d\d)(?:\.(\d{1,6})0*)?)? ?(?:Z|([+-])(\d\d)(?::?(\d\d)(?::(\d\d))?)?)?)?$/;

/** Microseconds since 1970 in UTC, for an ISO 8601 date or timestamp with a four-digit year. */
export function parseMoment(text: string): bigint | undefined {
  const match = ISO_MOMENT.exec(text);
  if (!match) return undefined;
  const field = (index: number): number => Number(match[index] ?? 0);
  if (!isCivilDate(field(1), field(2), field(3)) || field(4) > 23 || field(5) > 59 || field(6) > 59) return undefined;
  const offset = (match[8] === "-" ? -1 : 1) * (field(9) * 3600 + field(10) * 60 + field(11));
  const seconds =
    daysFromCivil(field(1), field(2), field(3)) * SECONDS_PER_DAY + field(4) * 3600 + field(5) * 60 + field(6) - offset;
  return BigInt(seconds) * 1_000_000n + BigInt((match[7] ?? "").padEnd(6, "0"));
}

/** `YYYY-MM-DD HH:MM:SS.ffffff` in UTC, or undefined outside the years 1 to 9999. */
export function fixedWidthTimestamp(text: string): string | undefined {
  const micros = parseMoment(text);
  const [, whole, fraction = ""] =
    /^(\d{4}-\d\d-\d\d [\d:]{8})\.?(\d*)$/.exec(micros === undefined ? "" : formatTimestamp(micros)) ?? [];
  return whole && `${whole}.${fraction.padEnd(6, "0")}`;
}
