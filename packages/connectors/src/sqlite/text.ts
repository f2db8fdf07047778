import { quoteString } from "@braid/parser";
import { INTEGERS, rule, TEXT, variadic } from "@braid/planner";
import { SPACES } from "../sql/translations/letter-case.js";
import { ANY_TEXT, ONE_CHARACTER, type Pattern } from "../sql/translations/like.js";
import { STRICT_REPLACE, type TextStyle, textFunctions } from "../sql/translations/text.js";
import { named } from "./numbers.js";

/** GLOB minds case, where SQLite's LIKE does not. */
function globText(pattern: Pattern): string {
  return pattern
    .map((part) => (part === ANY_TEXT ? "*" : part === ONE_CHARACTER ? "?" : part.replace(/[*?[]/, "[$&]")))
    .join("");
}

const TRIMS = { BOTH: "trim", LEADING: "ltrim", TRAILING: "rtrim" };

const style: TextStyle = {
  named,
  match: (subject, pattern, term) => {
    const stored = term?.facts.stored;
    return `(${stored?.column.nativeType === "text" ? stored.raw : subject} GLOB ${quoteString(globText(pattern))})`;
  },
  convertCase: (text, to, site) => site.mayGiveUp(`braid_case(${text}, '${to}')`),
  position: (text, part) => `instr(${text}, ${part})`,
  trim: (side) => [
    rule([TEXT], ([text]) => `${TRIMS[side]}(${text}, '${SPACES}')`),
    rule([TEXT, TEXT], ([text, characters]) => `${TRIMS[side]}(${text}, ${characters})`),
  ],
};

export const TEXT_FUNCTIONS = textFunctions(style, {
  concat: [variadic(TEXT, (args) => `concat(${args.join(", ")})`)],
  right: [
    rule([TEXT, INTEGERS], ([text, { smallInteger: count = 0 }]) =>
      count > 0 ? `substr(${text}, -${count})` : undefined,
    ),
  ],
  replace: [STRICT_REPLACE],
});
