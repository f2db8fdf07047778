import { KEYWORDS } from "./keywords.js";

const COLOURS = { comment: 90, string: 32, number: 33, dataset: 36, keyword: 35 } as const;
const RESERVED = new Set(KEYWORDS);
/** Unlike the parser's tokenizer, it takes quotes and comments that are not closed yet. */
const PIECE =
  /(?<comment>--.*|\/\*[\s\S]*?(?:\*\/|$))|(?<string>'[^']*'?)|(?<dataset>\b(?:udc|pcatalog)\.(?:[\p{L}\p{N}_.]|"[^"]*")*)|"[^"]*"?|(?<number>\d[\d.]*)|(?<word>[\p{L}_][\p{L}\p{N}_.]*)/giu;

/** The terminal colour of each character of some SQL, or 0. */
export function coloursOf(sql: string): Uint8Array {
  const colours = new Uint8Array(sql.length);
  for (const { 0: text, index, groups = {} } of sql.matchAll(PIECE)) {
    const isKeyword = groups.word !== undefined && RESERVED.has(text.toUpperCase());
    const colour = isKeyword
      ? COLOURS.keyword
      : Object.entries(COLOURS).find(([kind]) => groups[kind] !== undefined)?.[1];
    colours.fill(colour ?? 0, index, index + text.length);
  }
  return colours;
}
