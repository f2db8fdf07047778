import type { TableNames } from "../ast.js";
import { sessionName } from "../names.js";
import type { JsonClauses, JsonQuery } from "./json.js";
import { descendants, isNode, type JsonNode } from "./walk.js";

/** Table functions that take a table's name, or SQL, as text. */
const READING_TEXT = ["query", "query_table"];
const NAME = /"((?:[^"]|"")+)"|[\w$\u0080-\uFFFF]+/g;

/** Whatever in some text could be a name, in lower case. */
export function namesIn(text: string): string[] {
  const words = [...text.matchAll(NAME)].map(([word, quoted]) => quoted?.replaceAll('""', '"') ?? word);
  return [text, ...words].map((name) => name.toLowerCase());
}

/** The names that a table function's arguments hold, or undefined if it reads a table whose name is computed. */
function namesGivenTo(call: JsonNode): string[] | undefined {
  const parts = [...descendants(call.children)];
  const isComputed = parts.some((part) => part.class === "FUNCTION" && part.function_name !== "list_value");
  if (isComputed && READING_TEXT.includes(String(call.function_name))) return undefined;
  return parts.flatMap(({ column_names: names, value }) =>
    typeof value === "string" ? namesIn(value) : ((names ?? []) as string[]),
  );
}

export function findTableNames(root: JsonQuery): TableNames {
  const read = new Map<string, number>();
  let given: Set<string> | undefined = new Set();
  const pending: (readonly [unknown, readonly string[]])[] = [[root, []]];
  for (const [node, around] of pending) {
    if (!isNode(node)) continue;
    let ctes = around;
    for (const { key, value } of (node as Partial<JsonClauses>).cte_map?.map ?? []) {
      pending.push([value, ctes]);
      ctes = [...ctes, key.toLowerCase()];
    }
    if (node.type === "BASE_TABLE") {
      const parts = [node.catalog_name, node.schema_name, node.table_name].filter(Boolean) as string[];
      const name = sessionName(parts);
      if (name && (parts.length > 1 || !ctes.includes(name))) read.set(name, (read.get(name) ?? 0) + 1);
    } else if (node.type === "TABLE_FUNCTION") {
      const names = namesGivenTo(node.function as JsonNode);
      for (const name of names ?? []) given?.add(name.toLowerCase());
      if (!names) given = undefined;
    }
    for (const [key, child] of Object.entries(node)) {
      const recurs = key === "right" && node.type === "RECURSIVE_CTE_NODE";
      if (key !== "cte_map" && isNode(child))
        pending.push([child, recurs ? [...ctes, String(node.cte_name).toLowerCase()] : ctes]);
    }
  }
  return { read, mayRead: (name) => given?.has(name) ?? true };
}
