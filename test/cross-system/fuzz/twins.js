// Expressions that differ in one word, which an engine that shares equal expressions may take for the same.

/** Each swap keeps an expression's type, and keeps its value determined. */
const SWAPS = [
  ["min(", "max("],
  ["bool_and(", "bool_or("],
  ["dense_rank()", "rank()"],
  ["first_value(", "last_value("],
  ["lag(", "lead("],
  ["greatest(", "least("],
  ["upper(", "lower("],
  ["floor(", "ceil("],
  ["count(DISTINCT ", "count("],
  [" NULLS FIRST", " NULLS LAST"],
  [" DESC", " ASC"],
  ["1 FOLLOWING", "2 FOLLOWING"],
  ["NOT EXISTS", "EXISTS"],
  [" < ", " <= "],
  [" + ", " - "],
  ["1 MONTH", "30 DAY"],
  ["'a'", "'A'"],
  ["LEFT JOIN", "RIGHT JOIN"],
].flatMap(([a, b]) => [[a, b], ...(a.includes(b) ? [] : [[b, a]])]);

/** The same expression again, or more often one that is nearly the same. */
export function twinOf(sql, { chance, pick }) {
  const possible = SWAPS.filter(([word]) => sql.includes(word));
  if (possible.length === 0 || chance(0.15)) return sql;
  return sql.replace(...(chance(0.5) ? possible[0] : pick(possible)));
}
