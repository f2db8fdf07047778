import { quoteString, type SqlType, TYPES } from "@braid/parser";
import type { CsvOptions } from "../../common/connector.js";
import type { Spelling } from "../csv-dialect.js";

const WHOLE = "(?:0|[1-9][0-9]*)";
const TIME = "[0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:\\.[0-9]{1,6})?)?";
const ISO_DATE = "[0-9]{4}-[0-9]{1,2}-[0-9]{1,2}";
const TIME_FORMATS = ["", " %H:%M:%S", " %H:%M", " %H:%M:%S.%f", " %I:%M %p", " %I:%M:%S %p"];
const BLANK_SEPARATORS = " '\u00a0\u202f\u2019";

function cast(type: SqlType, noun: string, pattern: string): Spelling {
  return { type, noun, pattern, read: (text) => `TRY_CAST(${text} AS ${type.id})` };
}

function fractions(mark: string): Spelling {
  const separators = (mark === "." ? "," : ".") + BLANK_SEPARATORS;
  const grouped = `[1-9][0-9]{0,2}(?:[${separators}][0-9]{3})+`;
  const plain = (text: string): string => `translate(${text}, ${quoteString(mark + separators)}, '.')`;
  const read = (text: string): string => `TRY_CAST(${plain(text)} AS DOUBLE)`;
  return {
    type: TYPES.DOUBLE,
    noun: "numbers",
    pattern: `-?(?:(?:${WHOLE}|${grouped})(?:[${mark}][0-9]+)?|[${mark}][0-9]+)(?:e[+-]?[0-9]{1,2}|e[+-][0-9]{3})?|nan|-?inf(?:inity)?`,
    // Translating is slow, and most numbers need none.
    read: mark === "." ? (text) => `coalesce(TRY_CAST(${text} AS DOUBLE), ${read(text)})` : read,
    plain,
    write: (value) => `replace(CAST(${value} AS VARCHAR), '.', '${mark}')`,
    choice: { option: "csv.decimal", value: mark, side: mark },
  };
}

const DIRECTIVES: Readonly<Record<string, string>> = {
  "%Y": "[0-9]{4}",
  "%y": "[0-9]{2}",
  "%m": "[0-9]{1,2}",
  "%d": "[0-9]{1,2}",
  "%b": "[a-z]{3}",
  "%B": "[a-z]{3,9}",
};

function dates(format: string, hasRival: boolean): Spelling[] {
  const pattern = format.replace(/%.|\W/g, (part) => DIRECTIVES[part] ?? (part === " " ? part : `\\${part}`));
  const formats = TIME_FORMATS.map((time) => quoteString(format + time));
  const side = /%y/.test(format) ? format : format.slice(0, 2);
  const choice = hasRival ? ({ option: "csv.dateFormat", value: format, side } as const) : undefined;
  const common = { noun: "dates", ...(choice && { choice }) };
  return [
    {
      ...common,
      type: TYPES.DATE,
      pattern,
      read: (text) => `CAST(try_strptime(${text}, ${formats[0]}) AS DATE)`,
      write: (value) => `strftime(${value}, ${formats[0]})`,
    },
    {
      ...common,
      type: TYPES.TIMESTAMP,
      pattern: `${pattern}(?: ${TIME}(?: [ap]m)?)?`,
      read: (text) => `try_strptime(${text}, [${formats.join(", ")}])`,
      write: (value) => `replace(strftime(${value}, ${formats[3]}), '.000000', '')`,
    },
  ];
}

const PLAIN_DATES = [
  "%Y/%m/%d",
  "%Y.%m.%d",
  "%d.%m.%Y",
  "%d-%b-%Y",
  "%d %b %Y",
  "%d %B %Y",
  "%b %d, %Y",
  "%B %d, %Y",
  "%b %d %Y",
  "%B %d %Y",
];
const RIVAL_DATES = [
  ...["/", "-"].flatMap((s) => [`%d${s}%m${s}%Y`, `%m${s}%d${s}%Y`]),
  ...["%d/%m/%y", "%m/%d/%y", "%y/%m/%d", "%d-%b-%y"],
];

/** The narrowest first. A number with a leading zero or a plus sign matches none, so codes and phone numbers stay text. */
export function spellingsFor({ decimal, dateFormat }: CsvOptions): Spelling[] {
  return [
    ...(dateFormat ? dates(dateFormat, false) : []),
    cast(TYPES.BOOLEAN, "true and false", "true|false"),
    cast(TYPES.BIGINT, "numbers", `-?${WHOLE}`),
    ...(decimal ? [decimal] : [".", ","]).map(fractions),
    cast(TYPES.DATE, "dates", ISO_DATE),
    cast(TYPES.TIMESTAMP, "dates", `${ISO_DATE}(?:[ t]${TIME})?`),
    cast(TYPES.TIMESTAMP_NS, "dates", `${ISO_DATE}[ t]${TIME.replace("1,6", "1,9")}`),
    cast(TYPES.TIMESTAMPTZ, "dates", `${ISO_DATE}[ t]${TIME}(?:z|[+-][0-9]{2}(?::?[0-9]{2})?)`),
    cast(TYPES.TIME, "times", TIME),
    ...PLAIN_DATES.flatMap((format) => dates(format, false)),
    ...(dateFormat ? [] : RIVAL_DATES.flatMap((format) => dates(format, true))),
  ];
}
