"""Braid, a SQL federation engine, for Python and notebooks."""

from typing import Any

from .connection import Connection, connect
from .errors import BraidError
from .result import Result

__all__ = ["BraidError", "Connection", "Result", "connect"]


def load_ipython_extension(shell: Any) -> None:
    """What `%load_ext braidsql` calls."""
    from .magic import register

    register(shell)
