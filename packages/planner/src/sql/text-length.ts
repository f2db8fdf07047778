import type { Expr } from "../plan/nodes.js";
import type { Lookup } from "./operands.js";

/** No number or date is spelled with more characters. */
const LONGEST_CAST = 48;
const CONCATENATING = ["||", "concat"];
const LENGTHENING = ["replace", "md5"];

/** The most characters that a text expression can have, if that is known. */
export function maxLengthOf(expr: Expr, lookup: Lookup): number | undefined {
  if (expr.type.id !== "VARCHAR" || expr.kind === "subquery") return undefined;
  if (expr.kind === "column") return lookup(expr).facts.maxLength;
  if (expr.kind === "literal") return expr.text?.length ?? 0;
  if (expr.name === "cast") return LONGEST_CAST;
  const lengths = expr.args.filter(({ type }) => type.id === "VARCHAR").map((arg) => maxLengthOf(arg, lookup));
  if (LENGTHENING.includes(expr.name) || !lengths.every((length) => length !== undefined)) return undefined;
  return lengths.reduce((a, b) => (CONCATENATING.includes(expr.name) ? a + b : Math.max(a, b)), 0);
}
