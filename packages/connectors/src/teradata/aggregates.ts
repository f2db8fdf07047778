import { type AggregateSite, ANY, aggregateRule, STANDARD_WINDOWS, TEXT } from "@braid/planner";
import { type Aggregate, type Aggregates, aggregates } from "../sql/translations/aggregates.js";
import { DECLINED, rewritten } from "../sql/translations/standard.js";
import { numbers } from "./numbers.js";
import { equalityKey, extremeText, isText } from "./text.js";

/** COUNT is a 32-bit integer in TERA mode. */
function counting(site: AggregateSite): AggregateSite {
  return {
    ...site,
    apply: (name, args) =>
      /^(COUNT|ROW_NUMBER|RANK|DENSE_RANK)$/.test(name)
        ? `CAST(${site.apply(name, args)} AS BIGINT)`
        : site.apply(name, args),
  };
}

export function teradataAggregates(sortsByCodePoint: boolean): Aggregates {
  const extreme = (name: string): Aggregate => [
    aggregateRule([ANY], ([a], site) => {
      if (!isText(a)) return site.apply(name, a.sql);
      return sortsByCodePoint ? extremeText(a, (key) => site.apply(name, key)) : undefined;
    }),
  ];
  const table = aggregates(numbers, {
    count: [
      aggregateRule([TEXT], ([a], site) => (site.distinct ? site.apply("COUNT", equalityKey(a)) : undefined)),
      ...(STANDARD_WINDOWS.count ?? []),
    ],
    // It needs an order, and a constant leaves that open.
    row_number: [
      aggregateRule([], (_, site) =>
        site.apply("ROW_NUMBER", "").replace(/\)( AS BIGINT\))$/, site.ordered ? "$&" : " ORDER BY 1)$1"),
      ),
    ],
    min: extreme("MIN"),
    max: extreme("MAX"),
    // GROUPING takes one column at a time.
    grouping: [
      {
        accepts: (types) => types.length < 31,
        write: (args) =>
          `CAST(${args.map((arg, index) => `GROUPING(${arg}) * ${2 ** (args.length - 1 - index)}`).join(" + ")} AS BIGINT)`,
      },
    ],
    ntile: DECLINED,
    nth_value: DECLINED,
    percent_rank: DECLINED,
    cume_dist: DECLINED,
  });
  return rewritten(table, (write) => (args, site) => write(args, counting(site)));
}
