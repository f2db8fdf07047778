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
CREATE MACRO as_one(exact, loose) AS exact || chr(1) || upper(rtrim(loose, ' '));
CREATE MACRO around_pairs(s, form) AS regexp_replace(s, '[\\x{10000}-\\x{10FFFF}]', form, 'g');
CREATE MACRO in_units(s) AS around_pairs(s, '\\0' || chr(64976));
CREATE MACRO length16(s) AS length(in_units(s));
CREATE MACRO substr16(s, start, count) AS replace(substr(in_units(s), start, count), chr(64976), '');
CREATE MACRO order16(s) AS regexp_replace(s, '[\\x{E000}-\\x{FFFF}]', chr(1114111) || '\\0', 'g');
"""
SORT_KEY_BYTES = 4096


def outside_strings(sql, change):
    parts = re.split(r"('(?:[^']|'')*')", sql)
    return "".join(part if index % 2 else change(part) for index, part in enumerate(parts))


def as_one(exact, loose):
    return exp.Anonymous(this="as_one", expressions=[exact, loose])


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
    # DuckDB has no correlated IN of a pair. Its second is text as it is stored, which compares loosely.
    if isinstance(node, exp.In) and isinstance(node.this, exp.Tuple) and node.args.get("query"):
        query = node.args["query"].transform(mend)
        query.this.set("expressions", [as_one(*(each.unalias() for each in query.this.expressions))])
        return exp.In(this=as_one(*node.this.transform(mend).expressions), query=query)
    # Text is counted and cut in UTF-16.
    if isinstance(node, exp.Length):
        return exp.Anonymous(this="length16", expressions=[node.this.transform(mend)])
    if isinstance(node, exp.Substring):
        parts = [node.this, node.args["start"], node.args.get("length") or exp.Literal.number(64000)]
        return exp.Anonymous(this="substr16", expressions=[part.transform(mend) for part in parts])
    if isinstance(node, exp.RegexpReplace):
        parts = [node.this.transform(mend), node.expression, node.args["replacement"], exp.Literal.string("g")]
        return exp.Anonymous(this="regexp_replace", expressions=parts)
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


def key_bytes(node, widths):
    if isinstance(node, exp.Cast) and node.to.is_type("varchar") and node.to.expressions:
        return 2 * int(node.to.expressions[0].name)
    if isinstance(node, exp.Column):
        return widths.get(node.name.lower(), 0)
    if isinstance(node, exp.Length | exp.Predicate | exp.Count):
        return 0
    parts = [key_bytes(each, widths) for each in node.iter_expressions()]
    return sum(parts) if isinstance(node, exp.DPipe) else max(parts, default=0)


def cut_sort_keys(tree, widths):
    """Only the start of a sort key counts, with text at its declared width and in the order of UTF-16."""
    for order in list(tree.find_all(exp.Order)):
        used = sum(key_bytes(each, widths) for each in order.parent.args.get("partition_by") or [])
        for key in order.expressions:
            width = key_bytes(key.this, widths)
            if used >= SORT_KEY_BYTES:
                key.set("this", exp.cast(exp.null(), "INTEGER"))
            elif width > 0 and isinstance(key.this, exp.Cast):
                key.set("this", exp.Anonymous(this="order16", expressions=[key.this]))
            used += width
    return tree


def to_duckdb(sql, widths=None):
    """`widths` are the bytes that text columns declare, by name."""
    # sqlglot cannot read a character set in a cast.
    readable = outside_strings(sql, lambda text: text.replace(" CHARACTER SET UNICODE", ""))
    tree = cut_sort_keys(sqlglot.parse_one(readable, read="teradata"), widths or {})
    return tree.transform(mend).sql(dialect="duckdb")
