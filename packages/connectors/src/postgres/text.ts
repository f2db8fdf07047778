import {
  type CallSite,
  INTEGERS,
  rule,
  TEXT,
  type Term,
  type Translation,
  type Translations,
  variadic,
} from "@braid/planner";
import { caseTable, type LetterCase, SPACES, unsettledCharacter } from "../sql/translations/letter-case.js";
import { likeText, ONE_CHARACTER } from "../sql/translations/like.js";
import { type Side, type TextStyle, textFunctions } from "../sql/translations/text.js";
import { textLiteral } from "./catalog.js";

const TRIMS = { BOTH: "BTRIM", LEADING: "LTRIM", TRAILING: "RTRIM" };
const UNSETTLED = textLiteral(unsettledCharacter((hex) => `\\U${hex.padStart(8, "0")}`));

/** `countsCharacters` is false under SQL_ASCII, where the server takes every byte for a character. */
export function postgresTextFunctions(countsCharacters: boolean): Translations {
  const isAscii = (text: string): string =>
    countsCharacters ? `OCTET_LENGTH(${text}) = LENGTH(${text})` : `${text} ~ '^[\\x01-\\x7f]*$'`;
  const byCharacter = (text: Term | string, sql: string, site: CallSite): string =>
    countsCharacters ? sql : site.onlyIf(isAscii(`${text}`), sql);

  const convertCase = (text: Term, to: LetterCase, site: CallSite): string => {
    const ascii = `${to.toUpperCase()}(${text} COLLATE "C")`;
    if (!countsCharacters) return `(${site.onlyIf(isAscii(text.sql), ascii)} COLLATE "default")`;
    const table = caseTable(to);
    const others = site.onlyIf(`${text} !~ ${UNSETTLED}`, `TRANSLATE(${text}, '${table.from}', '${table.to}')`);
    return `(CASE WHEN ${isAscii(text.sql)} THEN ${ascii} COLLATE "default" ELSE ${others} END)`;
  };
  const trim = (side: Side): Translation[] => [
    rule([TEXT], ([text], site) =>
      byCharacter(text, `${TRIMS[side]}(${text}, '${countsCharacters ? SPACES : " "}')`, site),
    ),
    rule([TEXT, TEXT], ([text, characters], site) => byCharacter(text, `${TRIMS[side]}(${text}, ${characters})`, site)),
  ];
  const style: TextStyle = {
    match: (subject, pattern, term, site) => {
      const like = (text: string): string => `(${text} LIKE ${textLiteral(likeText(pattern))} ESCAPE '!')`;
      const stored = term?.facts.stored;
      const plain = stored?.column.collation === "C" && /^(text|varchar)$/.test(stored.column.nativeType);
      const sql = like(plain ? stored.raw : subject);
      return pattern.includes(ONE_CHARACTER) ? byCharacter(subject, sql, site) : sql;
    },
    convertCase,
    counting: byCharacter,
    position: (text, part) => `STRPOS(${text}, ${part})`,
    trim,
  };
  return textFunctions(style, {
    concat: [variadic(TEXT, (args) => `CONCAT(${args.join(", ")})`)],
    length: [rule([TEXT], ([text], site) => byCharacter(text, `CAST(LENGTH(${text}) AS bigint)`, site))],
    strlen: [rule([TEXT], ([text]) => `CAST(OCTET_LENGTH(CONVERT_TO(${text}, 'UTF8')) AS bigint)`)],
    right: [
      rule([TEXT, INTEGERS], ([text, { smallInteger: count }], site) =>
        count === undefined ? undefined : byCharacter(text, `RIGHT(${text}, ${count})`, site),
      ),
    ],
    strpos: [
      rule([TEXT, TEXT], ([text, part], site) => byCharacter(text, `CAST(STRPOS(${text}, ${part}) AS bigint)`, site)),
    ],
    md5: [rule([TEXT], ([text]) => `MD5(CONVERT_TO(${text}, 'UTF8'))`)],
  });
}
