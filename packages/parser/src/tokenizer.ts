import { errorAt } from "./position.js";

export interface Token {
  readonly kind: "word" | "quoted" | "string" | "number" | "parameter" | "symbol";
  /** The text with its quotes removed. */
  readonly value: string;
  readonly start: number;
  readonly end: number;
}

const BLANK = /(?:[\s\uFEFF]+|--[^\n\r]*)*/y;
const WORD = /[A-Za-z_\u0080-\uFFFF][\w$]*(?:(?!\s)[\u0080-\uFFFF][\w$]*)*/y;
const NAME_PART = /\w+/y;
const NUMBER = /(?:\d[\d_]*\.?[\d_]*|\.\d[\d_]*)(?:[eE][+-]?\d+)?/y;
const PARAMETER = /\?\d*|\$\w+/y;
const DOLLAR_QUOTE = /\$(?:[A-Za-z_]\w*)?\$/y;

function matchAt(pattern: RegExp, script: string, offset: number): string | undefined {
  pattern.lastIndex = offset;
  return pattern.exec(script)?.[0];
}

/** The offset of the first character at or after `offset` that is neither blank nor in a comment. */
export function skipBlanks(script: string, offset: number): number {
  let next = offset;
  for (;;) {
    next += matchAt(BLANK, script, next)?.length ?? 0;
    if (!script.startsWith("/*", next)) return next;
    next = endOfComment(script, next);
  }
}

function endOfComment(script: string, start: number): number {
  const marks = /\/\*|\*\//g;
  marks.lastIndex = start;
  let depth = 0;
  for (let mark = marks.exec(script); mark; mark = marks.exec(script)) {
    depth += mark[0] === "/*" ? 1 : -1;
    if (depth === 0) return marks.lastIndex;
  }
  throw errorAt({ script, offset: start }, "SYNTAX", "This comment is never closed.");
}

function quoted(script: string, start: number, open: number, backslashEscapes: boolean): Token {
  const quote = script.charAt(open);
  for (let i = open + 1; i < script.length; i++) {
    if (backslashEscapes && script[i] === "\\") i++;
    else if (script[i] === quote && script[++i] !== quote) {
      const value = script.slice(open + 1, i - 1).replaceAll(quote + quote, quote);
      return { kind: quote === "'" ? "string" : "quoted", value, start, end: i };
    }
  }
  throw errorAt({ script, offset: start }, "SYNTAX", `This ${quote} quote is never closed.`);
}

function dollarQuoted(script: string, start: number, tag: string): Token {
  const close = script.indexOf(tag, start + tag.length);
  if (close < 0) throw errorAt({ script, offset: start }, "SYNTAX", `This ${tag} quote is never closed.`);
  return { kind: "string", value: script.slice(start + tag.length, close), start, end: close + tag.length };
}

/** The token after `previous` (or at `offset`), or undefined at the end of the script. */
export function nextToken(script: string, offset: number, previous?: Token): Token | undefined {
  const start = skipBlanks(script, offset);
  const first = script[start];
  if (first === undefined) return undefined;
  if (first === "\0") throw errorAt({ script, offset: start }, "SYNTAX", "SQL text cannot hold a NUL character.");
  if (first === "'" || first === '"' || first === "`") return quoted(script, start, start, false);
  if ((first === "e" || first === "E") && script[start + 1] === "'") return quoted(script, start, start + 1, true);
  const tag = first === "$" ? matchAt(DOLLAR_QUOTE, script, start) : undefined;
  if (tag) return dollarQuoted(script, start, tag);

  const token = (kind: Token["kind"], value: string | undefined): Token | undefined =>
    value === undefined ? undefined : { kind, value, start, end: start + value.length };
  // Inside a dotted name, `.2024_sales` is a dot and a name, not a number.
  const adjacent = previous?.end === start;
  if (adjacent && first === "." && isName(previous)) return token("symbol", ".");
  return (
    token("word", matchAt(WORD, script, start)) ??
    (adjacent && isSymbol(previous, ".") ? token("word", matchAt(NAME_PART, script, start)) : undefined) ??
    token("number", matchAt(NUMBER, script, start)) ??
    token("parameter", matchAt(PARAMETER, script, start)) ??
    token("symbol", first)
  );
}

export function tokenize(script: string): Token[] {
  const tokens: Token[] = [];
  for (let token = nextToken(script, 0); token; token = nextToken(script, token.end, token)) tokens.push(token);
  return tokens;
}

export function isName(token: Token | undefined): boolean {
  return token?.kind === "word" || token?.kind === "quoted";
}

export function isSymbol(token: Token | undefined, symbol: string): boolean {
  return token?.kind === "symbol" && token.value === symbol;
}

export function isKeyword(token: Token | undefined, keyword: string): boolean {
  return token?.kind === "word" && token.value.toUpperCase() === keyword;
}
