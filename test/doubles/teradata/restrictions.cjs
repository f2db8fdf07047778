// What Teradata refuses in a query, or takes to mean something other than the standard does. Unconfirmed limits count too.

const TOKEN = /'(?:[^']|'')*'|"(?:[^"]|"")*"|\w+(?:\.\d+)?|<>|<=|>=|\|\||::|!=|\S/g;
const DEEPEST_QUERY = 64;
const SET_OPERATORS = ["UNION", "INTERSECT", "EXCEPT"];
const CLAUSES = ["SELECT", "FROM", "WHERE", "GROUP", "HAVING", "QUALIFY", "ORDER"];
const FOREIGN = [
  "LIMIT",
  "OFFSET",
  "FETCH",
  "TRUE",
  "FALSE",
  "BOOLEAN",
  "ILIKE",
  "FILTER",
  "RANGE",
  "GROUPS",
  "LATERAL",
  "TRUNCATE",
  "REPLACE",
  "LENGTH",
  "QUARTER",
  "WEEK",
  "USING",
  "%",
  "::",
  "!=",
  "{",
  "}",
];
const PREDICATES = ["=", "<>", "<", "<=", ">", ">=", "LIKE", "IS", "IN", "EXISTS", "AND", "OR", "NOT", "BETWEEN"];
const AGGREGATES = ["SUM", "COUNT", "MIN", "MAX", "AVG", "FIRST_VALUE", "LAST_VALUE"];
const RANKINGS = ["ROW_NUMBER", "RANK", "DENSE_RANK", "LAG", "LEAD"];

/** Tokens, with each pair of brackets as an array. */
function parse(sql) {
  const stack = [[]];
  for (const token of sql.match(TOKEN) ?? []) {
    if (token === "(") stack.push([]);
    else if (token === ")" && stack.length > 1) stack.at(-2).push(stack.pop());
    else stack.at(-1).push(/^['"]/.test(token) ? token : token.toUpperCase());
  }
  return stack[0];
}

function splitAt(tokens, separators) {
  const parts = [[]];
  for (const token of tokens) {
    if (separators.includes(token)) parts.push([]);
    else parts.at(-1).push(token);
  }
  return parts;
}

const isQuery = (group) =>
  Array.isArray(group) &&
  (["SELECT", "WITH"].includes(group[0]) ||
    (isQuery(group[0]) && group.some((token) => SET_OPERATORS.includes(token))));

function clausesOf(tokens) {
  const clauses = {};
  let current = [];
  for (const token of tokens) {
    if (CLAUSES.includes(token)) current = clauses[token] = [];
    else current.push(token);
  }
  return clauses;
}

/** Whether a condition stands where a value must. */
function hasBareCondition(tokens) {
  let depth = 0;
  return tokens.some((token) => {
    depth += token === "CASE" ? 1 : token === "END" ? -1 : 0;
    if (depth > 0 || isQuery(token)) return false;
    return Array.isArray(token) ? !token.includes("ROWS") && hasBareCondition(token) : PREDICATES.includes(token);
  });
}

function* inExpression(tokens, context) {
  let cases = context.cases ?? 0;
  for (const [index, token] of tokens.entries()) {
    cases += token === "CASE" ? 1 : token === "END" ? -1 : 0;
    const [before, next, after] = [tokens[index - 1], tokens[index + 1], tokens[index + 2]];
    if (FOREIGN.includes(token)) yield `there is no ${token}`;
    if (token === "DISTINCT" && next === "FROM") yield "there is no IS DISTINCT FROM";
    if (token === "INTERVAL" && /\d{5}/.test(next)) yield "an interval's leading field has four digits at most";
    if (token === "INTERVAL" && /^(MONTH|YEAR)$/.test(after)) yield "adding months fails on days that do not exist";
    if (token === "OVER" && AGGREGATES.includes(tokens[index - 2]) && next.includes("ORDER") && !next.includes("ROWS"))
      yield "an ordered window with no frame covers its whole partition";
    if (token === "OVER" && RANKINGS.includes(tokens[index - 2]) && !next.includes("ORDER"))
      yield `${tokens[index - 2]} needs ORDER BY`;
    if (cases > 0 && ["IN", "EXISTS", "ANY", "ALL"].includes(token) && isQuery(next))
      yield "a CASE can hold only a scalar subquery";
    if (token === "OVER" && before[0] === "DISTINCT") yield "a window cannot be DISTINCT";
    if (token === "OVER" && context.inPredicate) yield "a subquery cannot have a window";
    if (/^"/.test(token) && token.length > 130) yield "a name has 128 characters at most";
    if (isQuery(token)) yield* inQuery(token, { ...context, inPredicate: true, cases: 0, depth: context.depth + 1 });
    else if (Array.isArray(token)) yield* inExpression(token, { ...context, cases });
  }
}

function* inFrom(tokens, context) {
  for (const [index, token] of tokens.entries()) {
    const isTable = index === 0 || ["JOIN", ","].includes(tokens[index - 1]);
    if (!isTable || !Array.isArray(token)) yield* inExpression([token], context);
    else if (!isQuery(token)) yield* inFrom(token, context);
    else {
      if (tokens[index + 1] !== "AS") yield "a derived table needs an alias";
      yield* inQuery(token, { isDerived: true, depth: context.depth + 1 });
    }
  }
}

function* inSelect(tokens, context) {
  const { SELECT: list = [], FROM: from, ORDER: order, QUALIFY: qualify, ...others } = clausesOf(tokens);
  const hasTop = list.slice(0, 2).includes("TOP");
  if (hasTop && (list[0] === "DISTINCT" || qualify || order?.includes("OVER")))
    yield "TOP cannot go with DISTINCT, QUALIFY or an order by a window";
  if (hasTop && (context.inPredicate || context.isBranch || context.isCte))
    yield "TOP cannot be in a subquery, a set operation or a CTE";
  if (order && context.depth > 0 && !hasTop) yield "only the outermost query can have ORDER BY without TOP";
  if (context.isBranch && !from) yield "each branch of a set operation must name a table";
  if (hasBareCondition(list)) yield "a condition is not a value";
  const names = splitAt(list, [","]).map((item) => String(item.at(-1)).toUpperCase());
  if ((context.isDerived || context.isCte) && new Set(names).size < names.length)
    yield "a derived table's columns need distinct names";
  if (
    order &&
    splitAt(order.slice(1), [","]).some(
      ([key, next]) => /^"/.test(key) && next !== "." && names.includes(key.toUpperCase()),
    )
  )
    yield "an alias in ORDER BY may be taken for a column";
  yield* inFrom(from ?? [], context);
  for (const clause of [list, order, qualify, ...Object.values(others)]) yield* inExpression(clause ?? [], context);
}

function* inQuery(tokens, context) {
  if (context.depth > DEEPEST_QUERY) yield "queries nest 64 deep at most";
  const start = tokens[0] === "WITH" ? tokens.indexOf("SELECT") : 0;
  if (start > 0 && context.depth > 0) yield "WITH must be at the top";
  for (const body of tokens.slice(0, start).filter(isQuery))
    yield* inQuery(body, { isCte: true, depth: context.depth + 1 });
  const branches = splitAt(tokens.slice(start), SET_OPERATORS).map((branch) =>
    branch[0] === "ALL" ? branch.slice(1) : branch,
  );
  const own = { ...context, isBranch: context.isBranch || branches.length > 1 };
  for (const branch of branches) {
    if (isQuery(branch[0])) yield* inQuery(branch[0], own);
    else yield* inSelect(branch, own);
    const items = splitAt(clausesOf(branch).SELECT ?? [], [","]).filter((item) => item.length > 0);
    if (branches.length > 1 && items.some(([first]) => first !== "CAST" && first !== "1"))
      yield "a set operation takes its types from its first branch, so every branch must be cast";
  }
}

/** Everything that is wrong with a request. */
exports.violations = (sql) => {
  const problems = sql.length > 1 << 20 ? ["a request has 1 MB at most"] : [];
  for (const statement of splitAt(parse(sql), [";"])) {
    const values = statement.indexOf("VALUES");
    if (values >= 0 && statement[values + 2] === ",") problems.push("VALUES has one row");
    if (statement.some((token, index) => token === "IF" && /^(NOT|EXISTS)$/.test(statement[index + 1])))
      problems.push("there is no IF EXISTS");
    if (statement[0] === "TRUNCATE") problems.push("there is no TRUNCATE");
    const start = statement.findIndex((token) => token === "SELECT" || token === "WITH");
    if (start >= 0 && statement[0] !== "CREATE") problems.push(...inQuery(statement.slice(start), { depth: 0 }));
  }
  return [...new Set(problems)];
};
