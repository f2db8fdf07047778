// Random expressions by type. A scope is a list of { sql, type } for the columns that can be read.
import { VALUES, WIDE_VALUES } from "./data.js";

const COMMON_TYPES = ["int", "int", "decimal", "double", "text", "text", "date", "timestamp", "boolean"];
export const TYPES = [...COMMON_TYPES, ...COMMON_TYPES, "time", "instant"];
const COMPARISONS = ["=", "=", "<>", "<", "<=", ">", ">="];
const PATTERNS = ["a%", "A%", "%b", "_", "a_", "%", "%a%", "a\\%", "_ ", "é%", "%É%", "a", "", "*", "[a]", "a!%"];
const PARTS = ["year", "quarter", "month", "week", "day", "dow", "isodow", "doy", "hour", "minute", "second"];
const UNITS = ["year", "quarter", "month", "week", "day", "hour", "minute", "second"];
const INTERVALS = ["1 DAY", "1 MONTH", "13 MONTH", "1 YEAR", "36 HOUR", "90 SECOND", "'1 month 2 days'"];

const quote = (text) => `'${text.replaceAll("'", "''")}'`;

export class Expressions {
  /** `subquery(type, scope)` gives a scalar subquery, or for "condition" a predicate that holds one. */
  constructor(random, scope, subquery) {
    Object.assign(this, { random, scope, subquery });
  }

  constant(type) {
    const { pick, int } = this.random;
    const makers = {
      int: () => `(${pick([int(-3, 8), int(0, 3), pick(VALUES.s)])})`,
      decimal: () => `(${pick([...VALUES.d.slice(0, 10), "0.005", "1.5", "2.499"])})`,
      double: () => `(${pick([...VALUES.f, "0.1e0"])})`,
      text: () => quote(pick(VALUES.t)),
      date: () => `DATE '${pick(VALUES.dt)}'`,
      timestamp: () => `TIMESTAMP '${pick(VALUES.ts)}'`,
      time: () => `TIME '${pick(WIDE_VALUES.tm)}'`,
      instant: () => `TIMESTAMPTZ '${pick(WIDE_VALUES.tz)}${pick(["", "+00", "-03:30"])}'`,
      boolean: () => pick(["true", "false"]),
    };
    return makers[type]();
  }

  column(type) {
    const columns = this.scope.filter((column) => column.type === type);
    return columns.length > 0 ? this.random.pick(columns).sql : this.constant(type);
  }

  of(type, depth) {
    const { chance, either } = this.random;
    if (depth <= 0 || chance(0.3)) return chance(0.85) ? this.column(type) : this.constant(type);
    const same = () => this.of(type, depth - 1);
    if (this.subquery && chance(0.04)) return this.subquery(type, this.scope);
    if (chance(0.8)) return this[type](depth - 1);
    return either(
      () => `CASE WHEN ${this.boolean(depth - 1)} THEN ${same()} ELSE ${same()} END`,
      () => `CASE WHEN ${this.boolean(depth - 1)} THEN ${same()} END`,
      () => `coalesce(${same()}, ${same()})`,
      () => `nullif(${same()}, ${same()})`,
      () => `${this.random.pick(["greatest", "least"])}(${same()}, ${same()})`,
    );
  }

  int(depth) {
    const { either, pick } = this.random;
    const of = (type) => this.of(type, depth);
    return either(
      () => `(${of("int")} ${pick(["+", "-", "*", "%", "//"])} ${of("int")})`,
      () => `(${of("int")} ${pick(["+", "-", "%", "//"])} ${this.constant("int")})`,
      () => `${pick(["abs", "sign", "-"])}(${of("int")})`,
      () =>
        `CAST(${of(pick(["decimal", "double", "int", "boolean"]))} AS ${pick(["INTEGER", "BIGINT", "SMALLINT", "HUGEINT", "TINYINT", "UBIGINT"])})`,
      () => `${pick(["length", "strlen"])}(${of("text")})`,
      () => `strpos(${of("text")}, ${of("text")})`,
      () => `date_part('${pick(PARTS)}', ${of(pick(["date", "timestamp", "instant"]))})`,
      () => `(${of("date")} - ${of("date")})`,
      () => `date_diff('${pick(["day", "month", "year"])}', ${of("date")}, ${of(pick(["date", "timestamp"]))})`,
    );
  }

  decimal(depth) {
    const { either, pick, int } = this.random;
    const of = (type) => this.of(type, depth);
    return either(
      () => `(${of("decimal")} ${pick(["+", "-", "*", "%"])} ${of(pick(["decimal", "int"]))})`,
      () => `round(${of("decimal")}, ${int(0, 3)})`,
      () => `${pick(["round", "floor", "ceil", "trunc", "abs", "-"])}(${of("decimal")})`,
      () => `CAST(${of(pick(["int", "decimal"]))} AS DECIMAL(${pick(["12,1", "18,3", "24,4", "10,0", "38,10"])}))`,
    );
  }

  double(depth) {
    const { either, pick, int } = this.random;
    const of = (type) => this.of(type, depth);
    const number = () => of(pick(["int", "decimal", "double"]));
    return either(
      () => `(${number()} / ${number()})`,
      () => `(${of("double")} ${pick(["+", "-", "*"])} ${number()})`,
      () => `${pick(["round", "floor", "ceil", "abs", "-"])}(${of("double")})`,
      () => `round(${of("double")}, ${int(0, 2)})`,
      () => `sqrt(abs(${of("double")}))`,
      () => `CAST(${number()} AS DOUBLE)`,
    );
  }

  text(depth) {
    const { either, pick, int } = this.random;
    const of = (type) => this.of(type, depth);
    return either(
      () => `(${of("text")} || ${of(pick(["text", "text", "int"]))})`,
      () => `concat(${of("text")}, ${of("text")})`,
      () => `${pick(["upper", "lower", "trim", "ltrim", "rtrim", "reverse"])}(${of("text")})`,
      () => `substring(${of("text")}, ${int(0, 3)}, ${int(0, 2)})`,
      () => `${pick(["left", "right", "substring"])}(${of("text")}, ${int(-1, 3)})`,
      () => `replace(${of("text")}, ${of("text")}, ${of("text")})`,
      () => `trim(${of("text")}, ${this.constant("text")})`,
      () => `CAST(${of(pick(["int", "decimal", "date", "boolean"]))} AS VARCHAR)`,
    );
  }

  date(depth) {
    const { either, pick, int } = this.random;
    return either(
      () => `(${this.of("date", depth)} ${pick(["+", "-"])} ${int(0, 400)})`,
      () => `CAST(${this.of(pick(["timestamp", "timestamp", "instant"]), depth)} AS DATE)`,
    );
  }

  timestamp(depth) {
    const { either, pick } = this.random;
    const moment = () => this.of(pick(["date", "timestamp"]), depth);
    return either(
      () => `(${moment()} ${pick(["+", "-"])} INTERVAL ${pick(INTERVALS)})`,
      () => `date_trunc('${pick(UNITS)}', ${moment()})`,
      () => `CAST(${this.of("date", depth)} AS TIMESTAMP)`,
    );
  }

  time(depth) {
    return this.random.chance(0.5) ? this.column("time") : `CAST(${this.of("timestamp", depth)} AS TIME)`;
  }

  instant(depth) {
    const { either, pick } = this.random;
    return either(
      () => `(${this.of("instant", depth)} ${pick(["+", "-"])} INTERVAL ${pick(INTERVALS)})`,
      () => `date_trunc('${pick(UNITS)}', ${this.of("instant", depth)})`,
      () => `CAST(${this.column("timestamp")} AS TIMESTAMPTZ)`,
    );
  }

  boolean(depth) {
    const { either, pick, chance, times } = this.random;
    const type = pick(TYPES);
    const kin = {
      int: ["int", "int", "decimal", "double"],
      decimal: ["decimal", "int", "double"],
      date: ["date", "date", "timestamp"],
      timestamp: ["timestamp", "timestamp", "instant"],
    }[type] ?? [type];
    const of = (each) => this.of(each, depth);
    const not = () => (chance(0.3) ? "NOT " : "");
    if (this.subquery && chance(0.15)) return this.subquery("condition", this.scope);
    if (depth > 0 && chance(0.3))
      return `(${not()}${this.boolean(depth - 1)} ${pick(["AND", "OR", "OR"])} ${this.boolean(depth - 1)})`;
    return either(
      () => `(${of(type)} ${pick(COMPARISONS)} ${of(pick(kin))})`,
      () => `(${this.column(type)} ${pick(COMPARISONS)} ${this.constant(pick(kin))})`,
      () => `(${of(type)} ${pick(COMPARISONS)} ${this.constant(pick(kin))})`,
      () => `(${of(type)} IS ${not()}NULL)`,
      () => `(${of(type)} IS ${not()}DISTINCT FROM ${of(type)})`,
      () => `(${of(type)} ${not()}IN (${times(1, 4, () => (chance(0.1) ? "NULL" : this.constant(type))).join(", ")}))`,
      () => `(${of(type)} ${not()}BETWEEN ${this.constant(type)} AND ${of(pick(kin))})`,
      () =>
        `(${of("text")} ${not()}${pick(["LIKE", "LIKE", "ILIKE"])} ${quote(pick(PATTERNS))}${chance(0.2) ? " ESCAPE '\\'" : ""})`,
      () =>
        `${pick(["starts_with", "ends_with", "contains"])}(${of("text")}, ${chance(0.7) ? this.constant("text") : of("text")})`,
    );
  }
}
