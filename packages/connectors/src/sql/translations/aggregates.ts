import { scaleOf } from "@braid/parser";
import {
  type AggregateSite,
  ANY,
  aggregateRule,
  BOOLEAN,
  EXACT,
  FLOATS,
  STANDARD_WINDOWS,
  type Translation,
  type Translations,
  type TypeIds,
} from "@braid/planner";
import { type NumberStyle, powerOfTen } from "./numbers.js";
import { differing, rewritten } from "./standard.js";

export type Aggregate = readonly Translation<AggregateSite>[];
export type Aggregates = Translations<AggregateSite>;

/** The system's own aggregate `name`, over values as they are. */
export function applying(name: string, ids: TypeIds): Aggregate {
  return [aggregateRule([ids], ([a], site) => site.apply(name, a.sql))];
}

/** Variances and standard deviations, for a system that has them exactly. */
export function spreads(spread: (name: string) => Aggregate): Aggregates {
  return Object.fromEntries(
    ["stddev_samp", "stddev_pop", "var_samp", "var_pop"].map((name) => [name, spread(name.toUpperCase())]),
  );
}

/** An average as one division of whole numbers, since a system's own AVG keeps too few digits or too many. */
function averages(style: NumberStyle): Aggregate {
  return [
    aggregateRule([EXACT], ([a], site) => {
      const unit = powerOfTen(scaleOf(a.type));
      const scaled = (sql: string): string => (unit === "1" ? sql : `(${sql} * ${unit})`);
      return `(${style.double(scaled(style.sum(a, site)))} / ${scaled(style.double(`NULLIF(${site.apply("COUNT", a.sql)}, 0)`))})`;
    }),
    aggregateRule([FLOATS], ([a], site) => {
      if (site.sliding && style.subtractsFromFrames) return undefined;
      const value = a.type.id === "DOUBLE" ? a.sql : style.double(a.sql);
      return `(${site.apply("SUM", value)} / NULLIF(${site.apply("COUNT", value)}, 0))`;
    }),
  ];
}

export function aggregates(style: NumberStyle, differences: Aggregates): Aggregates {
  const { named = String, computes = FLOATS } = style;
  const standard: Aggregates = {
    ...STANDARD_WINDOWS,
    sum: [
      aggregateRule([EXACT], ([a], site) => style.sum(a, site)),
      aggregateRule([FLOATS.filter((id) => computes.includes(id))], ([a], site) =>
        site.sliding && style.subtractsFromFrames ? undefined : site.apply(named("SUM"), a.sql),
      ),
    ],
    avg: averages(style),
    min: applying(named("MIN"), ANY),
    max: applying(named("MAX"), ANY),
    bool_and: applying(named("MIN"), BOOLEAN),
    bool_or: applying(named("MAX"), BOOLEAN),
    percent_rank: [aggregateRule([], (_, site) => site.apply(named("PERCENT_RANK"), ""))],
    cume_dist: [aggregateRule([], (_, site) => site.apply(named("CUME_DIST"), ""))],
  };
  return differing(standard, differences);
}

/** For a system that gives the results of some functions another type than DuckDB does. */
export function castResults(table: Aggregates, names: string[], type: string): Aggregates {
  const casting = (site: AggregateSite): AggregateSite => ({
    ...site,
    apply: (name, args) => `CAST(${site.apply(name, args)} AS ${type})`,
  });
  return rewritten(table, (write) => (args, site) => write(args, casting(site)), names);
}
