"""Teradata's SQL as DuckDB's, by way of sqlglot, which knows nothing of Braid."""

import logging
import re

import sqlglot
from sqlglot import exp

logging.getLogger("sqlglot").setLevel(logging.ERROR)

PRELUDE = """
SET GLOBAL TimeZone = 'UTC';
CREATE TYPE CASESPECIFIC AS VARCHAR;
CREATE MACRO divide_or_fail(a, b) AS CASE WHEN b = 0 THEN error('2618') ELSE a / b END;
CREATE MACRO hashbucket(h) AS (h % 1048576)::INTEGER;
CREATE MACRO zeroifnull(a) AS coalesce(a, 0);
"""


def outside_strings(sql, change):
    parts = re.split(r"('(?:[^']|'')*')", sql)
    return "".join(part if index % 2 else change(part) for index, part in enumerate(parts))


def mend(node):
    """Where sqlglot's DuckDB would not mean what Teradata does."""
    if isinstance(node, exp.DataType) and node.this == exp.DataType.Type.FLOAT:
        return exp.DataType.build("DOUBLE")
    if isinstance(node, exp.Div):
        return exp.Anonymous(
            this="divide_or_fail", expressions=[node.this.transform(mend), node.expression.transform(mend)]
        )
    if isinstance(node, exp.Extract) or (isinstance(node, exp.Sub) and node.expression.is_type("date")):
        inner = node.copy()
        inner.set("this", node.this.transform(mend))
        inner.set("expression", node.expression.transform(mend))
        return exp.cast(inner, "INTEGER")
    if isinstance(node, exp.Anonymous) and node.name.upper() == "HASHROW":
        return exp.Anonymous(this="hash", expressions=node.expressions)
    if (
        isinstance(node, exp.Cast)
        and node.this.is_string
        and re.search(r"[+-]\d\d:\d\d$", node.this.name)
        and node.to.is_type("timestamp")
    ):
        return exp.cast(node.this, "TIMESTAMPTZ")
    return node


def to_duckdb(sql):
    # sqlglot cannot read a character set in a cast.
    readable = outside_strings(sql, lambda text: text.replace(" CHARACTER SET UNICODE", ""))
    return sqlglot.parse_one(readable, read="teradata").transform(mend).sql(dialect="duckdb")
