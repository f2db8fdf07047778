// The check of Teradata's documented restrictions, which all SQL passes on its way to the double.
import { expect, test } from "vitest";
import { violations } from "../../doubles/teradata/restrictions.cjs";

test.each([
  "SELECT a FROM t LIMIT 1",
  "SELECT a > 1 FROM t",
  "SELECT TOP 1 a FROM t QUALIFY RANK() OVER (ORDER BY a) = 1",
  "SELECT a FROM t WHERE a IN (SELECT TOP 1 a FROM u)",
  "WITH c AS (SELECT TOP 1 a FROM t) SELECT a FROM c",
  "SELECT a FROM (WITH c AS (SELECT a FROM t) SELECT a FROM c) AS d",
  "SELECT a FROM (SELECT a FROM t ORDER BY 1) AS d",
  "SELECT a FROM (SELECT a, b AS a FROM t) AS d",
  "SELECT a FROM t UNION SELECT b FROM t",
  "SELECT CAST(1 AS INTEGER) UNION SELECT CAST(2 AS INTEGER)",
  "SELECT SUM(a) OVER (ORDER BY b) FROM t",
  "SELECT a % 2 FROM t",
  "SELECT d + INTERVAL '1' MONTH FROM t",
  "INSERT INTO t VALUES (1), (2)",
])("the restrictions catch %s", (sql) => {
  expect(violations(sql)).toHaveLength(1);
});
