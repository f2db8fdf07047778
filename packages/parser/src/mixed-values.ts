import { at } from "./errors.js";
import { isKeyword, isSymbol, type Token } from "./tokenizer.js";

/**
 * DuckDB gives each column of a VALUES list one type, and rounds to it: `(1.5), ('1.239')` has 1.2 in its second row.
 * As text, each value reaches a table's column as it was typed.
 */

export interface Insertion {
  readonly offset: number;
  readonly sql: string;
}

type Cell = readonly Token[];

/** A double holds every number of this many digits, and a decimal this many. */
const [DOUBLE_DIGITS, DECIMAL_DIGITS] = [15, 38];

/** None, unless the tokens are a VALUES list and no more. */
function columnsOf(tokens: readonly Token[]): Cell[][] {
  if (!isKeyword(tokens[0], "VALUES")) return [];
  const columns: Cell[][] = [];
  let [depth, place, start] = [0, 0, 0];
  for (const [index, token] of tokens.entries()) {
    const symbol = token.kind === "symbol" ? token.value : "";
    if (depth === 0 && index > 0 && symbol !== "(" && symbol !== ",") return [];
    if (depth === 1 && (symbol === "," || symbol === ")")) {
      columns[place] ??= [];
      if (index > start) at(columns, place).push(tokens.slice(start, index));
      [place, start] = [place + 1, index + 1];
    }
    if (depth === 0) [place, start] = [0, index + 1];
    if (/[([{]/.test(symbol)) depth++;
    if (/[)\]}]/.test(symbol)) depth--;
  }
  return columns;
}

function numberIn(cell: Cell): string | undefined {
  const [first, ...rest] = isSymbol(cell[0], "-") ? cell.slice(1) : cell;
  return first?.kind === "number" && rest.length === 0 ? first.value.replaceAll("_", "") : undefined;
}

/** `isText` tells whether a token is, or is bound to, a string of no declared type. */
export function insertionsForMixedValues(tokens: readonly Token[], isText: (token: Token) => boolean): Insertion[] {
  return columnsOf(tokens).flatMap((column) => {
    const cells = column.filter((cell) => cell.length > 1 || !isKeyword(cell[0], "NULL"));
    const others = cells.filter((cell) => cell.length > 1 || !isText(at(cell, 0)));
    const numbers = others.map(numberIn);
    const longest = (part: RegExp): number =>
      numbers.reduce((most, number = "") => Math.max(most, part.exec(number)?.[0].length ?? 0), 0);
    const digits = longest(/^\d*/) + longest(/(?<=\.)\d*/);
    const mayBeDouble = cells.length > 1 && numbers.some((number) => number === undefined || /e/i.test(number));
    if (others.length === cells.length && digits <= (mayBeDouble ? DOUBLE_DIGITS : DECIMAL_DIGITS)) return [];
    return others.flatMap((cell) => {
      const [{ start }, last] = [at(cell, 0), at(cell, cell.length - 1)];
      const isPlain = numberIn(cell) === last.value && last.end - start === last.value.length + cell.length - 1;
      return [
        { offset: start, sql: isPlain ? "'" : "CAST(" },
        { offset: last.end, sql: isPlain ? "'" : " AS VARCHAR)" },
      ];
    });
  });
}
