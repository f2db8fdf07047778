import type { TermCount } from "../ast.js";
import type { JsonQuery, JsonSelect } from "./json.js";
import { isNode, type JsonNode } from "./walk.js";

/** DuckDB's macros that name an argument several times, with how often they name each. A test checks them against DuckDB. */
export const REPEATING_MACROS: ReadonlyMap<string, readonly number[]> = new Map(
  Object.entries({
    array_pop_back: [2],
    array_to_string: [2, 1],
    array_to_string_comma_default: [2, 1],
    fmod: [2, 2],
    format_pg_type: [15, 1],
    format_type: [2, 3],
    json_group_array: [2],
    json_group_object: [2, 2],
    map_contains_entry: [1, 2, 2],
    map_to_pg_oid: [19],
    nullif: [2, 1],
    pg_get_constraintdef: [2],
    round_even: [3, 3],
    split_part: [2, 2, 2],
    weighted_avg: [2, 2],
  }),
);
const BETWEEN = [2, 1, 1];

type Aliases = ReadonlyMap<string, number>;

const NO_ALIASES: Aliases = new Map();

/** Counts a query's expressions as they are typed, and as DuckDB's binder writes them out. */
export function countTerms(root: JsonQuery, columns: ReadonlySet<string>): TermCount {
  let typed = 0;
  /** The names that earlier SELECTs and column lists have given. A column wins over an alias. */
  const named = new Set<string>();

  const countSelect = (select: JsonSelect, outer: Aliases): number => {
    const { cte_map: ctes, from_table: from, select_list: items, ...clauses } = select;
    const aliases = new Map(outer);
    let terms = count(ctes, outer) + count(from, outer);
    for (const item of items) {
      const own = count(item, aliases);
      const alias = item.alias.toLowerCase();
      if (alias && !columns.has(alias) && !named.has(alias)) aliases.set(alias, own);
      terms += own;
    }
    terms += countAll(clauses, aliases);
    for (const { alias } of items) named.add(alias.toLowerCase());
    return terms;
  };

  const countExpression = (node: JsonNode, aliases: Aliases): number => {
    typed++;
    if (node.class === "CONSTANT") return 1;
    const [name, ...fields] = (node.column_names ?? []) as string[];
    if (name !== undefined) return (fields.length === 0 && aliases.get(name.toLowerCase())) || 1;
    const isBetween = node.class === "BETWEEN";
    const repeats = isBetween ? BETWEEN : REPEATING_MACROS.get(String(node.function_name));
    if (!repeats) return 1 + countAll(node, aliases);
    const operands = isBetween ? [node.input, node.lower, node.upper] : (node.children as unknown[]);
    return operands.reduce<number>((sum, operand, index) => sum + (repeats[index] ?? 1) * count(operand, aliases), 1);
  };

  const countAll = (node: JsonNode, aliases: Aliases): number => {
    let terms = 0;
    for (const child of Object.values(node)) terms += count(child, aliases);
    return terms;
  };

  const count = (node: unknown, aliases: Aliases): number => {
    if (!isNode(node)) return 0;
    if (node.type === "SELECT_NODE") return countSelect(node as unknown as JsonSelect, aliases);
    if (node.class) return countExpression(node, aliases);
    for (const name of (node.column_name_alias ?? node.aliases ?? []) as string[]) named.add(name.toLowerCase());
    return countAll(node, aliases);
  };

  const writtenOut = count(root, NO_ALIASES);
  return { typed, writtenOut, names: named };
}
