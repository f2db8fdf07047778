// Random queries whose answer is fully determined: every LIMIT and every ROWS frame has a total order.
import { COLUMNS, WIDE_COLUMNS } from "./data.js";
import { Expressions, TYPES } from "./expressions.js";
import { twinOf } from "./twins.js";

const TYPE_OF_KIND = {
  smallint: "int",
  bigint: "int",
  char: "text",
  widedecimal: "decimal",
  unsignedint: "int",
  float: "double",
};
const TABLES = ["many", "many", "many", "more", "more", "more", "few", "few", "none"];
const JOINS = ["JOIN", "JOIN", "JOIN", "JOIN", "LEFT JOIN", "LEFT JOIN", "RIGHT JOIN", "FULL JOIN"];
const FRAMES = [
  "UNBOUNDED PRECEDING AND CURRENT ROW",
  "1 PRECEDING AND 1 FOLLOWING",
  "2 PRECEDING AND 1 PRECEDING",
  "CURRENT ROW AND UNBOUNDED FOLLOWING",
];
/** How a session view is made, and the names that DuckDB then knows it by. */
const VIEWS = [
  { head: "VIEW kept", names: ["kept", "main.kept", "memory.kept", "memory.main.kept", "query_table('kept')"] },
  { head: "TEMP VIEW brief", names: ["main.brief", "temp.brief", "temp.main.brief", "query('FROM brief')"] },
];

export class QueryGenerator {
  /** Each query places its tables on one of `systems`, or on several. */
  constructor(random, systems) {
    Object.assign(this, { random, systems });
  }

  next() {
    const { pick, chance, times } = this.random;
    this.placement = chance(0.4) ? [pick(this.systems)] : times(2, 3, () => pick(this.systems));
    this.aliases = 0;
    this.named = [];
    let start = "";
    const define = (names, spell) => {
      const { sql, types } = this.query(1);
      this.named.push({ names, types });
      start += spell(sql);
    };
    const view = chance(0.1) ? pick(VIEWS) : undefined;
    if (view) define(view.names, (sql) => `CREATE OR REPLACE ${view.head} AS ${sql}; `);
    // A CTE hides the view's bare name, but not the one with a schema.
    const cte = view?.head.startsWith("TEMP") && chance(0.5) ? "brief" : "shared";
    if (cte === "brief") this.named[0].names = view.names.filter((name) => name.includes("."));
    if (cte === "brief" || chance(0.12)) define([cte], (sql) => `WITH ${cte} AS (${sql}) `);
    const { sql, ordered } = this.query(2);
    return { sql: start + sql, ordered };
  }

  expressions(scope, depth) {
    return new Expressions(
      this.random,
      scope,
      depth > 0 ? (type, outer) => this.subquery(type, outer, depth - 1) : undefined,
    );
  }

  direction() {
    return this.random.pick(["", "", " DESC", " NULLS FIRST", " DESC NULLS FIRST"]);
  }

  /** `outer` is the scope of the query around this one, which a derived table may read. */
  source(depth, outer) {
    const { pick, chance } = this.random;
    const alias = `r${++this.aliases}`;
    const scopeOf = (types) => types.map((type, index) => ({ sql: `${alias}.x${index}`, type }));
    if (this.named.length > 0 && chance(0.6)) {
      const { names, types } = pick(this.named);
      return { sql: `${pick(names)} ${alias}`, scope: scopeOf(types) };
    }
    if ((outer || depth > 0) && chance(0.22)) {
      const { sql, types } = outer ? this.correlated(outer) : this.query(depth - 1);
      return { sql: `(${sql}) ${alias}`, scope: scopeOf(types) };
    }
    const scope = Object.entries({ ...COLUMNS, ...WIDE_COLUMNS }).map(([name, kind]) => ({
      sql: `${alias}.${name}`,
      type: TYPE_OF_KIND[kind] ?? kind,
    }));
    return { sql: `{${pick(this.placement)}}.${pick(TABLES)} ${alias}`, scope };
  }

  /** A derived table that selects, or filters by, the columns of the query around it. */
  correlated(outer) {
    const { pick, chance, times } = this.random;
    const from = chance(0.85) ? this.source(0) : undefined;
    const types = times(1, 3, () => pick(["int", ...TYPES]));
    const items = types.map((type, index) => {
      const scope = from && chance(0.7) ? from.scope : outer;
      return `${this.expressions(scope, 0).of(type, pick([0, 0, 1]))} AS x${index}`;
    });
    const condition = from ? this.link(outer, from.scope) : this.expressions(outer, 0).boolean(0);
    return {
      sql: `SELECT ${chance(0.15) ? "DISTINCT " : ""}${items.join(", ")}${from ? ` FROM ${from.sql}` : ""}${chance(0.8) ? ` WHERE ${condition}` : ""}`,
      types,
    };
  }

  /** An equality between two scopes, usually of columns that have values in common. */
  link(left, right) {
    const { pick, chance } = this.random;
    const likely = (scope) => scope.filter(({ sql }) => /\.(k|id|t|c|x\d)$/.test(sql));
    const a = pick(chance(0.7) ? likely(left) : left);
    const candidates = (chance(0.7) ? likely(right) : right).filter(({ type }) => type === a.type);
    return candidates.length > 0
      ? `${a.sql} = ${pick(candidates).sql}`
      : this.expressions([...left, ...right], 0).boolean(0);
  }

  from(depth, mostJoins, outer) {
    const { pick, chance, int } = this.random;
    let { sql, scope } = this.source(depth, outer);
    for (let joins = int(0, mostJoins); joins > 0; joins--) {
      const right = this.source(depth, outer);
      const extra = chance(0.3)
        ? ` ${pick(["AND", "AND", "AND", "OR"])} ${this.expressions([...scope, ...right.scope], 0).boolean(1)}`
        : "";
      sql += ` ${pick(JOINS)} ${right.sql} ON ${this.link(scope, right.scope)}${extra}`;
      scope = [...scope, ...right.scope];
    }
    return { sql, scope };
  }

  subqueryWithNoFrom(type, outer) {
    const { pick, chance, either } = this.random;
    const around = this.expressions(outer, 0);
    const where = chance(0.85) ? ` WHERE ${around.boolean(0)}` : "";
    const value = (each) => (chance(0.5) ? around.of(each, 1) : this.aggregate(each, this.expressions([], 0), 0));
    if (type !== "condition") return `(SELECT ${value(type)}${where})`;
    const compared = pick(TYPES);
    return either(
      () => `${pick(["", "NOT "])}EXISTS (SELECT ${value(compared)}${where})`,
      () => `(${around.column(compared)} ${pick(["IN", "NOT IN", "=", "<"])} (SELECT ${value(compared)}${where}))`,
    );
  }

  subquery(type, outer, depth) {
    const { pick, chance, either } = this.random;
    if (chance(0.15)) return this.subqueryWithNoFrom(type, outer);
    const { sql, scope } = this.from(0, chance(0.4) ? 1 : 0, outer);
    const inner = this.expressions(scope, depth);
    const conditions = [
      chance(0.7) && this.link(outer, scope),
      chance(0.4) && inner.boolean(0),
      chance(0.1) && this.expressions([...outer, ...scope], 0).boolean(0),
    ];
    const body = `FROM ${sql}${conditions.some(Boolean) ? ` WHERE ${conditions.filter(Boolean).join(" AND ")}` : ""}`;
    if (type !== "condition") return `(SELECT ${this.aggregate(type, inner, 0)} ${body})`;
    const compared = pick(["int", "int", "text", "decimal", "date"]);
    const operand = this.expressions(outer, 0).of(compared, chance(0.8) ? 0 : 1);
    return either(
      () => `${pick(["", "NOT "])}EXISTS (SELECT 1 ${body})`,
      () => `(${operand} ${pick(["IN", "IN", "NOT IN"])} (SELECT ${inner.of(compared, 0)} ${body}))`,
      () => `(${operand} ${pick(["<", ">=", "="])} (SELECT ${this.aggregate(compared, inner, 0)} ${body}))`,
      () => `(${operand} ${pick(["> ANY", "<= ALL", "IN"])} (SELECT ${inner.column(compared)} ${body}))`,
    );
  }

  /** Doubles are summed only as they are stored, where every sum is exact and so the same in any order. */
  aggregate(type, expressions, depth, { window = false } = {}) {
    const { pick, chance } = this.random;
    const of = (each) => expressions.of(each, depth);
    const distinct = !window && chance(0.2) ? "DISTINCT " : "";
    const choices = [() => `min(${of(type)})`, () => `max(${of(type)})`];
    if (type === "int")
      choices.push(
        () => "count(*)",
        () => `count(${distinct}${of(pick(TYPES))})`,
        () => `sum(${distinct}${of("int")})`,
      );
    if (type === "decimal")
      choices.push(
        () => `sum(${distinct}${of("decimal")})`,
        () => `sum(${of("decimal")})`,
      );
    if (type === "boolean") choices.push(() => `${pick(["bool_and", "bool_or"])}(${of("boolean")})`);
    const stored = expressions.scope.filter(({ sql }) => /\.(f|d|k|s)$/.test(sql));
    const doubles = stored.filter((column) => column.type === "double");
    if (type === "double" && doubles.length > 0)
      choices.push(
        () => `sum(${pick(doubles).sql})`,
        () => `avg(${distinct}${pick(stored).sql})`,
      );
    return pick(choices)() + (chance(0.1) ? ` FILTER (WHERE ${expressions.boolean(0)})` : "");
  }

  window(type, scope) {
    const { pick, chance, int } = this.random;
    const plain = this.expressions(scope, 0);
    const partition = chance(0.6) ? `PARTITION BY ${pick(scope).sql} ` : "";
    const partial = `ORDER BY ${pick(scope).sql}${this.direction()}`;
    const identity = scope.filter(({ sql }) => /\.(id|x\d)$/.test(sql)).map(({ sql }) => sql);
    const total = `${partial}, ${identity.join(", ")}`;
    const isTotal = identity.every((sql) => sql.endsWith(".id"));
    const over = (call, order = "") => `${call} OVER (${partition}${order})`;
    const aggregate = () => this.aggregate(type, plain, 0, { window: true });
    const choices = [() => over(aggregate()), () => over(aggregate(), partial)];
    if (type === "int") choices.push(() => over(`${pick(["rank", "dense_rank"])}()`, partial));
    if (isTotal) {
      const framed = () => `${total} ROWS BETWEEN ${pick(FRAMES)}`;
      choices.push(
        () => over(aggregate(), framed()),
        () => over(`${pick(["first_value", "last_value"])}(${plain.column(type)})`, framed()),
      );
      choices.push(() =>
        over(
          `${pick(["lag", "lead"])}(${plain.column(type)}, ${int(0, 2)}${chance(0.3) ? `, ${plain.column(type)}` : ""})`,
          total,
        ),
      );
      choices.push(() =>
        over(aggregate(), `ORDER BY ${pick(identity)}${this.direction()} RANGE BETWEEN 2 PRECEDING AND 1 FOLLOWING`),
      );
      if (type === "int") choices.push(() => over(pick(["row_number()", "ntile(3)"]), total));
    }
    return pick(choices)();
  }

  select(depth, wanted) {
    const { pick, chance, times } = this.random;
    const types = wanted ?? times(1, 4, () => pick(TYPES));
    const { sql: from, scope } = this.from(depth, pick([0, 1, 1, 2, 3]));
    const [plain, nested] = [this.expressions(scope, 0), this.expressions(scope, depth)];
    const conditions = times(0, 2, () => nested.boolean(pick([0, 0, 1, 2])));
    let tail = conditions.length > 0 ? ` WHERE ${conditions.join(" AND ")}` : "";
    let items;
    if (chance(0.4)) {
      const keys = [];
      const key = (type) => keys[keys.push(chance(0.8) ? plain.column(type) : plain.of(type, 1)) - 1];
      items = types.map((type) => (chance(0.45) ? key(type) : this.aggregate(type, plain, pick([0, 0, 1]))));
      const columns = [...new Set(keys.filter((each) => /r\d+\./.test(each)))];
      if (columns.length > 0)
        tail += chance(0.12)
          ? ` GROUP BY ${pick(["ROLLUP", "CUBE"])} (${columns.join(", ")})`
          : ` GROUP BY ${columns.join(", ")}`;
      if (chance(0.25))
        tail += ` HAVING ${this.aggregate("int", plain, 0)} ${pick([">", "<=", "<>"])} ${plain.constant("int")}`;
    } else {
      const windowed = chance(0.2);
      items = types.map((type) => {
        if (windowed && chance(0.5)) return this.window(type, scope);
        return depth > 0 && chance(0.1) ? this.subquery(type, scope, 0) : nested.of(type, pick([0, 0, 1, 2]));
      });
    }
    for (const [index, item] of wanted ? [] : [...items.entries()]) {
      if (!chance(item.includes(" OVER ") ? 0.7 : 0.2)) continue;
      items.push(twinOf(item, this.random));
      types.push(types[index]);
    }
    return {
      sql: `SELECT ${chance(0.12) ? "DISTINCT " : ""}${items.map((item, index) => `${item} AS x${index}`).join(", ")} FROM ${from}${tail}`,
      types,
    };
  }

  query(depth, wanted) {
    const { pick, chance, int } = this.random;
    let { sql, types } = this.select(depth, wanted);
    if (chance(0.15))
      sql = `(${sql}) ${pick(["UNION ALL", "UNION ALL", "UNION ALL", "UNION", "INTERSECT", "EXCEPT", "EXCEPT ALL", "INTERSECT ALL"])} (${this.select(depth - 1, types).sql})`;
    if (!chance(0.3)) return { sql, types, ordered: false };
    const first = int(0, types.length - 1);
    sql += ` ORDER BY ${types.map((_, index) => `${((first + index) % types.length) + 1}${this.direction()}`).join(", ")}`;
    return {
      sql: chance(0.7) ? `${sql} LIMIT ${int(0, 9)}${chance(0.3) ? ` OFFSET ${int(1, 3)}` : ""}` : sql,
      types,
      ordered: true,
    };
  }
}
