import { isKeyword, isName, isSymbol, type Token, tokenize } from "./tokenizer.js";

/** With no more than this many CTEs read twice, DuckDB's copies of them stay few. */
const FEW_SHARED = 6;
const BODY_STARTS = ["SELECT", "FROM", "WITH", "VALUES"];

/** The name of the CTE whose `AS (` is at `index`, if there is one. */
function cteAt(tokens: readonly Token[], index: number): string | undefined {
  const body = tokens[index + 2];
  const opens = isSymbol(body, "(") || BODY_STARTS.some((word) => isKeyword(body, word));
  if (!isKeyword(tokens[index], "AS") || !isSymbol(tokens[index + 1], "(") || !opens) return undefined;
  let before = index - 1;
  if (isSymbol(tokens[before], ")")) while (before >= 0 && !isSymbol(tokens[before--], "("));
  return isName(tokens[before]) ? tokens[before]?.value.toLowerCase() : undefined;
}

/** Under a LIMIT, DuckDB copies a CTE for each of its readers, which doubles at each level. This has it compute them once. */
export function withSharedCtes(sql: string): string {
  if (!/\bwith\b/i.test(sql)) return sql;
  const tokens = tokenize(sql);
  const mentions = new Map<string, number>();
  for (const [index, token] of tokens.entries()) {
    const name = token.value.toLowerCase();
    if (isName(token) && !isSymbol(tokens[index + 1], ".")) mentions.set(name, (mentions.get(name) ?? 0) + 1);
  }
  // One mention is the definition.
  const ends = tokens.flatMap(({ end }, index) => ((mentions.get(cteAt(tokens, index) ?? "") ?? 0) > 2 ? [end] : []));
  if (ends.length <= FEW_SHARED) return sql;
  return [0, ...ends].map((start, index) => sql.slice(start, ends[index])).join(" MATERIALIZED ");
}
