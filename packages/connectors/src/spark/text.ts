import { type CallSite, TEXT, type Term, type Translation, variadic } from "@braid/planner";
import { caseTable, type LetterCase, unsettledCharacter } from "../sql/translations/letter-case.js";
import { likeText } from "../sql/translations/like.js";
import { type TextStyle, textFunctions } from "../sql/translations/text.js";
import { textLiteral } from "./types.js";

const UNSETTLED = textLiteral(unsettledCharacter((hex) => `\\x{${hex}}`));

function convertCase(text: Term, to: LetterCase, site: CallSite): string {
  const table = caseTable(to);
  const others = site.onlyIf(`NOT (${text} RLIKE ${UNSETTLED})`, `TRANSLATE(${text}, '${table.from}', '${table.to}')`);
  return `CASE WHEN OCTET_LENGTH(${text}) = LENGTH(${text}) THEN ${to.toUpperCase()}(${text}) ELSE ${others} END`;
}

function direct(name: string): Translation[] {
  return [variadic(TEXT, (args) => `${name}(${args.join(", ")})`)];
}

const style: TextStyle = {
  match: (subject, pattern) => `(${subject} LIKE ${textLiteral(likeText(pattern))} ESCAPE '!')`,
  convertCase,
  position: (text, part) => `INSTR(${text}, ${part})`,
};

export const TEXT_FUNCTIONS = textFunctions(style, {
  "||": direct("CONCAT"),
  md5: direct("MD5"),
  contains: direct("CONTAINS"),
  starts_with: direct("STARTSWITH"),
  ends_with: direct("ENDSWITH"),
});
