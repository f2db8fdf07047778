import { isKeyword, isName, isSymbol, type Token } from "./tokenizer.js";

/** A path or pattern that stands where a table does, as in `FROM 'x.csv'`. */
export interface FileMention {
  readonly path: string;
  /** Its first and last tokens. */
  readonly from: number;
  readonly to: number;
}

const words = (list: string): ReadonlySet<string> => new Set(list.split(" "));
const BEFORE_TABLE = words("JOIN TABLE DESCRIBE DESC SHOW SUMMARIZE PIVOT UNPIVOT PIVOT_WIDER PIVOT_LONGER");
const AFTER_TABLES = words("SELECT VALUES WHERE GROUP HAVING WINDOW QUALIFY ORDER LIMIT UNION EXCEPT INTERSECT");
/** Their arguments may be set apart by FROM. */
const FUNCTIONS_WITH_FROM = words("EXTRACT TRIM SUBSTRING OVERLAY");
/** A name in a query is a file's only with one of these; a string is one with any dot or slash. */
const EXTENSION = /\.(csv|tsv|parquet|jsonl?|ndjson)(\.(gz|zst))?$/i;

function wordOf(token: Token | undefined): string {
  return token?.kind === "word" ? token.value.toUpperCase() : "";
}

/** The indexes of the tokens that stand where a table can start. */
export function tablePlaces(tokens: readonly Token[]): Set<number> {
  const places = new Set<number>();
  const outer: { isInFrom: boolean; isCall: boolean }[] = [];
  let level = { isInFrom: false, isCall: false };
  for (const [index, token] of tokens.entries()) {
    const [word, before] = [wordOf(token), wordOf(tokens[index - 1])];
    const symbol = token.kind === "symbol" ? token.value : "";
    const isComparison = before === "DISTINCT" && /^(IS|NOT)$/.test(wordOf(tokens[index - 2]));
    if (/[([{]/.test(symbol)) {
      outer.push(level);
      level = { isInFrom: symbol === "(" && places.has(index), isCall: FUNCTIONS_WITH_FROM.has(before) };
    } else if (/[)\]}]/.test(symbol)) {
      level = outer.pop() ?? level;
      continue;
    } else if (word === "FROM" && !level.isCall && !isComparison) {
      level.isInFrom = true;
    } else if (symbol !== "," && !(symbol === ":" && places.has(index - 1))) {
      if (AFTER_TABLES.has(word) || (places.has(index) && /PIVOT/.test(word))) level.isInFrom = false;
      if (BEFORE_TABLE.has(word)) places.add(index + 1);
      continue;
    }
    if (level.isInFrom) places.add(index + 1);
  }
  return places;
}

function mentionAt(tokens: readonly Token[], from: number): FileMention | undefined {
  const first = tokens[from];
  if (first?.kind === "string") return /[./]/.test(first.value) ? { path: first.value, from, to: from } : undefined;
  let to = from;
  while (isName(tokens[to]) && isSymbol(tokens[to + 1], ".") && isName(tokens[to + 2])) to += 2;
  const path = tokens
    .slice(from, to + 1)
    .map(({ value }) => value)
    .join("");
  return isName(first) && EXTENSION.test(path) && !isSymbol(tokens[to + 1], "(") ? { path, from, to } : undefined;
}

/** URLs are left out, and so are the names of common table expressions. */
export function fileMentions(tokens: readonly Token[], places: ReadonlySet<number>): FileMention[] {
  const isDefined = (name: string): boolean =>
    tokens.some(
      ({ value }, index) =>
        value === name &&
        !places.has(index) &&
        (isSymbol(tokens[index + 1], "(") || (isKeyword(tokens[index + 1], "AS") && isSymbol(tokens[index + 2], "("))),
    );
  return [...places]
    .flatMap((index) => mentionAt(tokens, index) ?? [])
    .filter(({ path }) => !/^\w{2,}:\/\//.test(path) && !isDefined(path));
}
