"""Python's values in a JSON form that reaches Braid with their type and every digit."""

import json
import math
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from typing import Any
from uuid import UUID

from .errors import BraidError

_LARGEST_EXACT_FLOAT = 2**53 - 1
_MOST_DECIMAL_DIGITS = 38


def _typed(sql_type: str, text: str) -> object:
    return {"\0typed": [sql_type, text]}


def _refusal(what: str) -> BraidError:
    return BraidError(f"A parameter cannot be {what}.", "INVALID_PARAMETER")


def _decimal(value: Decimal) -> object:
    if not value.is_finite():
        return encode_parameter(math.nan if value.is_nan() else float(value))
    _, digits, exponent = value.as_tuple()
    scale = max(0, -int(exponent))
    whole = max(0, len(digits) + int(exponent))
    if whole + scale > _MOST_DECIMAL_DIGITS:
        raise _refusal(f"a Decimal of more than {_MOST_DECIMAL_DIGITS} digits")
    # As in a literal, the zero before the point counts, where there is room for it.
    precision = min(max(1, whole) + scale, _MOST_DECIMAL_DIGITS)
    return _typed(f"DECIMAL({precision},{scale})", format(value, "f"))


def _moment(value: datetime) -> object:
    # pandas' NaT is a datetime that differs from itself.
    if value != value:
        return None
    has_nanoseconds = bool(getattr(value, "nanosecond", 0))
    if value.utcoffset() is None:
        return _typed("TIMESTAMP_NS" if has_nanoseconds else "TIMESTAMP", value.isoformat(" "))
    if has_nanoseconds:
        raise _refusal("a time with both nanoseconds and a time zone")
    return _typed("TIMESTAMPTZ", value.astimezone(timezone.utc).isoformat(" "))


def _duration(value: timedelta) -> object:
    if getattr(value, "nanoseconds", 0):
        raise _refusal("a duration with nanoseconds")
    return _typed("INTERVAL", f"{value.days} days {value.seconds} seconds {value.microseconds} microseconds")


def _from_numpy(value: Any) -> object:
    kind = getattr(value.dtype, "kind", None)
    plain = value.tolist()
    # numpy gives nanoseconds as plain integers.
    if kind in ("M", "m") and isinstance(plain, list):
        return [encode_parameter(item) for item in value]
    if kind not in ("M", "m") or not isinstance(plain, int):
        return encode_parameter(plain)
    in_microseconds = value.astype(f"{kind}8[us]")
    if in_microseconds == value and not isinstance(in_microseconds.tolist(), int):
        return encode_parameter(in_microseconds.tolist())
    if value.dtype == "M8[ns]":
        return _typed("TIMESTAMP_NS", str(value))
    raise _refusal(f"the {value.dtype} {value}")


def encode_parameter(value: object) -> object:
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, int):
        return value if abs(value) <= _LARGEST_EXACT_FLOAT else {"\0integer": str(value)}
    if isinstance(value, float):
        return value if math.isfinite(value) else {"\0float": json.dumps(value)}
    if isinstance(value, bytes | bytearray):
        return {"\0bytes": value.hex()}
    if isinstance(value, Decimal):
        return _decimal(value)
    if isinstance(value, datetime):
        return _moment(value)
    if isinstance(value, date):
        return _typed("DATE", value.isoformat())
    if isinstance(value, time):
        return _typed("TIME" if value.utcoffset() is None else "TIMETZ", value.isoformat())
    if isinstance(value, timedelta):
        return _duration(value)
    # As text it matches a column of either type.
    if isinstance(value, UUID):
        return str(value)
    if isinstance(value, list | tuple):
        return [encode_parameter(item) for item in value]
    if hasattr(value, "dtype") and hasattr(value, "tolist"):
        return _from_numpy(value)
    raise _refusal(f"a {type(value).__name__}")
