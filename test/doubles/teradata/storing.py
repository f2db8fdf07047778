"""What Teradata makes of a value on its way into a column, often without a word. Each is SQL for DuckDB."""

import re

from dictionary import BYTES, TEXTS

BEYOND_LATIN = r"[^\x00-\xff€ŠšŽžŒœŸ]"
TWO_DIGITS = {"MONTH": r"-\d\d?", "HOUR": r" \d\d?", "MINUTE": r":\d\d?", "SECOND": r":\d\d?"}


def unless(condition, number, value):
    return f"CASE WHEN {condition} THEN error('[{number}]') ELSE {value} END"


def interval_pattern(column):
    first, last = re.match(r"INTERVAL (\w+)\S*(?: TO (\w+))?", column.attributes).groups()
    fields = ["YEAR", "MONTH", "DAY", "HOUR", "MINUTE", "SECOND"]
    rest = "".join(TWO_DIGITS[each] for each in fields[fields.index(first) + 1 : fields.index(last or first) + 1])
    return rf"-?\d{{1,{column.sizes[0]}}}{rest}" + (r"(\.\d{1,6})?" if (last or first) == "SECOND" else "")


def bound(value, column):
    """A parameter, which arrives as text."""
    if column.code in BYTES:
        return f"unhex({value})"
    if column.code == "DA" and "FORMAT 'YYYY-MM-DD'" not in column.attributes:
        return unless(f"{value} IS NOT NULL", 2666, value)
    if column.code in TEXTS and column.character_set != 2:
        return f"regexp_replace({value}, '{BEYOND_LATIN}', chr(26), 'g')"
    return value


def stored(value, column, is_tera):
    if column.identity:
        generated = "1000 + row_number() OVER ()"
        return generated if column.identity == "GA" else f"coalesce({value}, {generated})"
    if column.attributes.startswith("INTERVAL"):
        return unless(f"NOT regexp_full_match({value}, '{interval_pattern(column)}')", 7453, value)
    if column.code not in TEXTS:
        return value
    text = f"CAST({value} AS VARCHAR)"
    if column.character_set != 2:
        text = unless(f"regexp_matches({text}, '{BEYOND_LATIN}')", 6706, text)
    text = f"rtrim({text}, ' ')" if column.code == "CF" else text
    text = f"upper({text})" if "UPPERCASE" in column.attributes else text
    if not column.sizes:
        return text
    size = column.sizes[0]
    return f"substr16({text}, 1, {size})" if is_tera else unless(f"length16({text}) > {size}", 3996, text)


def compared(value, column):
    """As a SET table compares it with its other rows."""
    if column.code not in TEXTS:
        return value
    is_exact = re.search("(?<!NOT) CASESPECIFIC", column.attributes)
    return f"rtrim({value if is_exact else f'upper({value})'}, ' ')"
