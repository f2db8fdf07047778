"""`%%braid [variable]` runs a cell in the notebook's session, and `%braid` gives that session's connection."""

import re
import sys
from typing import Any

from .connection import Connection, connect
from .errors import BraidError
from .result import Result

_TABLE_NAME = re.compile(r"(?:\b(?:from|join)\s|,)\s*([^\W\d]\w*)\b(?![.(])", re.IGNORECASE)


def _is_table(value: object) -> bool:
    is_frame = any(kind.__name__ == "DataFrame" for kind in type(value).__mro__)
    return is_frame or (
        hasattr(type(value), "__arrow_c_stream__") and (isinstance(value, Result) or hasattr(value, "num_rows"))
    )


class _Magic:
    def __init__(self, variables: dict[str, Any]) -> None:
        self._variables = variables
        self._connection: Connection | None = None
        self._config: str | None = None

    def connection(self, line: str = "") -> Connection:
        """With a config file's path, it starts a new session over that."""
        config = line.strip() or None
        if self._connection is not None and not config and not self._connection.closed:
            return self._connection
        if self._connection is not None:
            self._connection.close()
            print("Braid has started a new session, so earlier settings and views are lost.", file=sys.stderr)
        self._connection = connect(config or self._config)
        self._config = config or self._config
        return self._connection

    def run(self, line: str, cell: str) -> Result | None:
        name = line.strip()
        if name and not name.isidentifier():
            raise BraidError(f"%%braid takes the name of a variable for the result, not {name!r}.", "INVALID_PARAMETER")
        connection = self.connection()
        for table in set(_TABLE_NAME.findall(cell)):
            if _is_table(self._variables.get(table)):
                connection.register(table, self._variables[table])
        result = connection.execute_batch(cell)
        if name:
            self._variables[name] = result
        return result if repr(result) else None


def register(shell: Any) -> None:
    magic = _Magic(shell.user_ns)
    shell.register_magic_function(magic.run, "cell", "braid")
    shell.register_magic_function(magic.connection, "line", "braid")
