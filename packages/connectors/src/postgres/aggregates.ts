import { aggregateRule, BOOLEAN, EXACT, FLOATS, MOMENTS, NUMBERS, TEXT, type Term } from "@braid/planner";
import {
  type Aggregate,
  type Aggregates,
  aggregates,
  applying,
  castResults,
  spreads,
} from "../sql/translations/aggregates.js";
import { numbers } from "./numbers.js";

export function postgresAggregates(sortable: (term: Term) => string | undefined): Aggregates {
  const extreme = (name: string, forBooleans: string): Aggregate => [
    ...applying(forBooleans, BOOLEAN),
    aggregateRule([[...NUMBERS, ...MOMENTS, ...TEXT, "TIME"]], ([a], site) => {
      const key = sortable(a);
      if (key === undefined || key === a.sql) return key && site.apply(name, key);
      return `(${site.apply(name, key)} COLLATE "default")`;
    }),
  ];
  const table = aggregates(numbers, {
    sum: [
      aggregateRule([EXACT], ([a], site) => numbers.sum(a, site)),
      aggregateRule([FLOATS], ([a], site) => site.apply("SUM", a.type.id === "FLOAT" ? numbers.double(a.sql) : a.sql)),
    ],
    min: extreme("MIN", "BOOL_AND"),
    max: extreme("MAX", "BOOL_OR"),
    bool_and: applying("BOOL_AND", BOOLEAN),
    bool_or: applying("BOOL_OR", BOOLEAN),
    // Over exact numbers only: there Postgres is exact, while over doubles it can miss a variance of zero.
    ...spreads((name) => [aggregateRule([EXACT], ([a], site) => numbers.double(site.apply(name, a.sql)))]),
    grouping: [
      { accepts: (types) => types.length < 32, write: (args) => `CAST(GROUPING(${args.join(", ")}) AS bigint)` },
    ],
  });
  // NTILE alone returns a 32-bit integer, which would overflow sooner than DuckDB's.
  return castResults(table, ["ntile"], "bigint");
}
