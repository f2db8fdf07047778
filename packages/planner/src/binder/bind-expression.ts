import { type Ast, at, isInteger, TYPES } from "@braid/parser";
import { isVolatile } from "../plan/analysis.js";
import { call, cast, literal, typed } from "../plan/expr.js";
import { NILADIC_FUNCTIONS } from "../plan/functions.js";
import { repeatsItself } from "../plan/growth.js";
import type { Expr } from "../plan/nodes.js";
import { project } from "../plan/plan.js";
import { bindCall } from "./bind-call.js";
import { columnsOf, findColumn, NotModelled, type Scope } from "./scope.js";
import { coerceForComparison } from "./typing.js";

export async function bindExpression(node: Ast.Expression, scope: Scope): Promise<Expr> {
  switch (node.kind) {
    case "constant": {
      const untyped = node.text !== null && (node.type.id === "VARCHAR" || isInteger(node.type));
      return { ...literal(node.type, node.text), untyped };
    }
    case "name":
      return bindName(node.parts, scope);
    case "cast": {
      const operand = await bindExpression(node.operand, scope);
      return node.lenient ? call("try_cast", [operand], node.type) : cast(operand, node.type);
    }
    case "call":
      return bindCall(node, scope, (operand) => bindExpression(operand, scope));
    case "subquery":
      return bindSubquery(node, scope);
    default:
      throw new NotModelled(node.kind === "star" ? "* inside an expression" : node.what);
  }
}

async function bindAlias(name: string, definition: Ast.Expression, scope: Scope): Promise<Expr> {
  const aliases = new Map(scope.aliases);
  aliases.delete(name);
  const expr = await bindExpression(definition, { ...scope, aliases });
  if (isVolatile(expr)) throw new NotModelled("the alias of a volatile function");
  if (repeatsItself(expr)) throw new NotModelled("aliases that each repeat the one before");
  return expr;
}

async function bindName(parts: readonly string[], scope: Scope): Promise<Expr> {
  const first = at(parts, 0);
  const name = first.toLowerCase();
  for (let level: Scope | undefined = scope; level; level = level.context.outer) {
    const qualified = parts.length > 1 ? findColumn(level.bindings, at(parts, 1), first) : undefined;
    const column = qualified ?? findColumn(level.bindings, first);
    const fields = parts.slice(qualified ? 2 : 1);
    if (column && fields.length === 0) return column;
    if (column?.type.id === "STRUCT") return bindFields(column, fields);
    if (parts.length > 1) continue;
    if (level.bindings.some((binding) => binding.table?.toLowerCase() === name))
      throw new NotModelled("a whole row as a value");
    const definition = level.aliases.get(name);
    if (definition && level !== scope) throw new NotModelled("an outer query's alias");
    if (definition) return bindAlias(name, definition, scope);
  }
  const niladic = parts.length === 1 ? NILADIC_FUNCTIONS.get(name) : undefined;
  if (!niladic) throw new NotModelled(`the reference to ${parts.join(".")}`);
  return bindExpression({ kind: "call", name: niladic, args: [] }, scope);
}

function bindFields(struct: Expr, fields: readonly string[]): Expr {
  const [name, ...rest] = fields;
  if (name === undefined) return struct;
  const known = struct.type.id === "STRUCT" ? struct.type.fields : [];
  const field = known.find((each) => each.name.toLowerCase() === name.toLowerCase());
  if (!field) throw new NotModelled(`the field ${name}`);
  return bindFields(call("struct_extract", [struct, literal(TYPES.VARCHAR, field.name)], field.type), rest);
}

async function bindSubquery({ mode, query, test }: Ast.Subquery, scope: Scope): Promise<Expr> {
  const bound = await scope.context.binder.bindQuery(query, { ...scope.context, outer: scope });
  const subquery = { kind: "subquery", mode, plan: bound.plan, test: undefined, type: TYPES.BOOLEAN } as const;
  if (mode === "exists") return { ...subquery, result: [] };
  const columns = columnsOf(bound);
  if (columns.length !== 1) throw new NotModelled("a comparison of rows");
  if (!test) return { ...subquery, result: columns, type: at(columns, 0).type };
  const operands = coerceForComparison([await bindExpression(test.operand, scope), at(columns, 0)]);
  const { plan, columns: result } = project(bound.plan, [at(operands, 1)]);
  return { ...subquery, plan, result, test: { operand: typed(at(operands, 0)), operator: test.operator } };
}
