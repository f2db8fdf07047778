import {
  type CallSite,
  INTEGERS,
  merge,
  rule,
  TEXT,
  type Term,
  type Translation,
  type Translations,
  variadic,
} from "@braid/planner";
import { caseTable, type LetterCase, SPACES, unsettledCharacter } from "../sql/translations/letter-case.js";
import { likeText, patterns } from "../sql/translations/like.js";
import { substrings } from "../sql/translations/text.js";
import { textLiteral } from "./types.js";

const UNSETTLED = textLiteral(unsettledCharacter((hex) => `\\x{${hex}}`));

function convertCase(text: Term, to: LetterCase, site: CallSite): string {
  const table = caseTable(to);
  const others = site.onlyIf(`NOT (${text} RLIKE ${UNSETTLED})`, `TRANSLATE(${text}, '${table.from}', '${table.to}')`);
  return `CASE WHEN OCTET_LENGTH(${text}) = LENGTH(${text}) THEN ${to.toUpperCase()}(${text}) ELSE ${others} END`;
}

function trim(side: string): Translation[] {
  return [
    rule([TEXT], ([text]) => `TRIM(${side} '${SPACES}' FROM ${text})`),
    rule([TEXT, TEXT], ([text, characters]) => `TRIM(${side} ${characters} FROM ${text})`),
  ];
}

function direct(name: string): Translation[] {
  return [variadic(TEXT, (args) => `${name}(${args.join(", ")})`)];
}

export const TEXT_FUNCTIONS: Translations = merge(
  {
    "||": direct("CONCAT"),
    concat: [variadic(TEXT, (args) => `CONCAT_WS('', ${args.join(", ")})`)],
    length: direct("LENGTH"),
    strlen: direct("OCTET_LENGTH"),
    right: [
      rule([TEXT, INTEGERS], ([text, { smallInteger: count = -1 }]) =>
        count < 0 ? undefined : `RIGHT(${text}, ${count})`,
      ),
    ],
    strpos: direct("INSTR"),
    replace: direct("REPLACE"),
    md5: direct("MD5"),
    upper: [rule([TEXT], ([text], site) => convertCase(text, "upper", site))],
    lower: [rule([TEXT], ([text], site) => convertCase(text, "lower", site))],
    trim: trim("BOTH"),
    ltrim: trim("LEADING"),
    rtrim: trim("TRAILING"),
    contains: direct("CONTAINS"),
    starts_with: direct("STARTSWITH"),
    ends_with: direct("ENDSWITH"),
  },
  patterns({
    match: (subject, pattern) => `(${subject} LIKE ${textLiteral(likeText(pattern))} ESCAPE '!')`,
    lower: (text, site) => convertCase(text, "lower", site),
  }),
  substrings((text, start, length) => `SUBSTR(${text}, ${start}${length === undefined ? "" : `, ${length}`})`),
);
