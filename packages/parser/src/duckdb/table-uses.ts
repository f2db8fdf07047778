import type { Expression, TableUse } from "../ast.js";
import type { JsonExpression, JsonJoin, JsonQuery, JsonSelect, JsonSource } from "./json.js";
import { expressions, toSource } from "./queries.js";
import { descendants } from "./walk.js";

function mentionedNames(root: JsonQuery): { names: Set<string>; standalone: Set<string> } {
  const names = new Set<string>();
  const standalone = new Set<string>();
  for (const node of descendants(root)) {
    const parts = (node.column_names ?? node.using_columns ?? []) as readonly string[];
    for (const part of parts) names.add(part.toLowerCase());
    if (parts.length === 1) standalone.add(String(parts[0]).toLowerCase());
    // In `name.upper()` the parser takes the column for a schema.
    if (node.class === "FUNCTION") names.add(String(node.schema).toLowerCase());
  }
  return { names, standalone };
}

function readsUnnamedColumns(select: JsonSelect): boolean {
  for (const node of descendants(select, (child) => child.type !== "SELECT_NODE")) {
    if (node.class === "STAR" || node.class === "POSITIONAL_REFERENCE" || node.ref_type === "NATURAL") return true;
  }
  return false;
}

function conjuncts(condition: JsonExpression | null): Expression[] {
  if (!condition) return [];
  if (condition.class === "CONJUNCTION" && condition.type === "CONJUNCTION_AND")
    return condition.children.flatMap(conjuncts);
  return [expressions.convert(condition)];
}

/** Whether dropping rows from this side early is the same as dropping them after the join. */
function keepsFilters(join: JsonJoin, side: "left" | "right"): boolean {
  if (join.ref_type === "POSITIONAL") return false;
  if (side === "left") return ["INNER", "LEFT", "SEMI", "ANTI"].includes(join.join_type);
  const merged = join.using_columns.length > 0 || join.ref_type === "NATURAL";
  return join.ref_type !== "ASOF" && !merged && ["INNER", "RIGHT"].includes(join.join_type);
}

export function readsOnly(root: JsonQuery, datasets: ReadonlySet<string>): boolean {
  for (const { type, schema_name: schema, table_name: table } of descendants(root)) {
    if (type === "TABLE_FUNCTION") return false;
    // DuckDB takes a name with a dot for a file's.
    const name = type === "BASE_TABLE" ? String(table).toLowerCase() : "";
    if (name && (schema !== "" || (name.includes(".") && !datasets.has(name)))) return false;
  }
  return true;
}

/** Finds what each SELECT can need from the tables in its FROM, whatever else the query holds. */
export function findTableUses(root: JsonQuery): TableUse[] {
  const { names, standalone } = mentionedNames(root);
  const uses: TableUse[] = [];
  const visit = (json: JsonSource, conditions: readonly Expression[], everyColumn: boolean): void => {
    if (json.type === "JOIN") {
      for (const side of ["left", "right"] as const) {
        visit(json[side], keepsFilters(json, side) && !json.sample ? conditions : [], everyColumn);
      }
    } else if (json.type === "BASE_TABLE") {
      const table = toSource(json);
      if (table.kind !== "table" || table.columnAliases.length > 0) return;
      const wholeRow = standalone.has(table.alias?.toLowerCase() ?? "");
      uses.push({ table, columns: everyColumn || wholeRow ? undefined : names, conditions });
    }
  };
  for (const node of descendants(root)) {
    if (node.type !== "SELECT_NODE") continue;
    const select = node as unknown as JsonSelect;
    visit(select.from_table, select.sample ? [] : conjuncts(select.where_clause), readsUnnamedColumns(select));
  }
  return uses;
}
