import { expect, test } from "vitest";
import { mySqlDialect } from "../../packages/connectors/src/mysql/dialect.ts";
import { serverOf } from "../../packages/connectors/src/mysql/server.ts";
import { postgresDialect } from "../../packages/connectors/src/postgres/dialect.ts";
import { hiveDialect } from "../../packages/connectors/src/spark/dialect.ts";
import { sqliteDialect } from "../../packages/connectors/src/sqlite/dialect.ts";
import { teradataDialect } from "../../packages/connectors/src/teradata/dialect.ts";
import { ruleNames } from "../../packages/planner/src/index.ts";

// Users write these names in `disabledRules`. A new standard translation fails here until each dialect takes or declines it.
const EVERYWHERE = `%, *, +, -, /, //, <, <=, <>, =, >, >=, abs, and, avg, bool_and, bool_or, case, cast, ceil,
  coalesce, concat, contains, count, count_star, date_diff, date_part, date_trunc, dense_rank,
  ends_with, first_value, floor, ilike_escape, in, is distinct from, is not distinct from,
  is not null, is null, lag, last_value, lead, left, length, like_escape, lower, ltrim, max, min,
  not, or, rank, right, round, row_number, rtrim, sign, sqrt, starts_with, substring, sum,
  text grouping, text order, trim, trunc, upper, ||, ~~, ~~*`;
const SPREADS = "stddev_pop, stddev_samp, var_pop, var_samp";
const BEYOND_TERADATA = "greatest, least, nth_value, ntile, replace, strlen, strpos";

const namesIn = (...lists) => lists.join().split(/,\s*/).sort();

test.each([
  [
    "Postgres",
    postgresDialect({ version: 170_000, encoding: "UTF8", sortsBytewise: false }),
    [BEYOND_TERADATA, SPREADS, "cume_dist, grouping, md5, percent_rank"],
  ],
  ["MySQL", mySqlDialect(serverOf("8.4.0")), [BEYOND_TERADATA, SPREADS]],
  ["SQLite", sqliteDialect, [BEYOND_TERADATA, "cume_dist, percent_rank"]],
  ["Teradata", teradataDialect(true), ["grouping"]],
  ["Spark", hiveDialect, [BEYOND_TERADATA, SPREADS, "cume_dist, grouping, md5, percent_rank"]],
])("%s has exactly the rules that are known to be exact there", (_, dialect, own) => {
  expect(ruleNames(dialect).sort()).toEqual(namesIn(EVERYWHERE, ...own));
});
