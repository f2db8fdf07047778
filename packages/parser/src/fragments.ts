import { BraidError } from "./errors.js";
import { isSymbol, tokenize } from "./tokenizer.js";

/**
 * Returns SQL that came from an option or argument, with its comments removed, once it is known that it cannot
 * reach outside the brackets that it will stand in.
 */
export function checkFragment(sql: string, what: string): string {
  const tokens = tokenize(sql);
  let depth = 0;
  const escapes = tokens.some((token) => {
    depth += isSymbol(token, "(") ? 1 : isSymbol(token, ")") ? -1 : 0;
    return depth < 0 || isSymbol(token, ";");
  });
  if (escapes || depth !== 0 || tokens.length === 0)
    throw new BraidError(
      "INVALID_OPTION",
      `${what} must be one piece of SQL, with matching brackets and no semicolon.`,
    );
  return tokens
    .map(({ start, end }, index) => (index > 0 && tokens[index - 1]?.end !== start ? " " : "") + sql.slice(start, end))
    .join("");
}
