import json
import os
import weakref
from collections.abc import Mapping, Sequence

import pyarrow as pa

from .child import Child, Reply
from .command import find_command
from .errors import BraidError
from .parameters import encode_parameter
from .result import Result

Options = Mapping[str, str | int | float | bool | Sequence[str]]


def _as_stream(data: object) -> memoryview:
    try:
        table = pa.table(data)
    except (pa.ArrowException, TypeError, ValueError) as error:
        raise BraidError(f"The data must be a DataFrame or Arrow data: {error}", "INVALID_PARAMETER") from None
    # Rows that pandas has filtered keep their old positions, which are no column of the user's.
    table = table.drop_columns([name for name in table.column_names if name.startswith("__index_level_")])
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema) as writer:
        writer.write_table(table)
    return memoryview(sink.getvalue())


class Connection:
    """A session in a `braid` child process. It keeps settings, views and connections until it is closed."""

    def __init__(self, command: Sequence[str], setup: Mapping[str, object]) -> None:
        self._child = Child(command)
        self._close = weakref.finalize(self, self._child.close)
        try:
            self._ask({"action": "connect", **setup})
        except BaseException:
            self.close()
            raise

    @property
    def closed(self) -> bool:
        return not self._child.is_alive

    def execute_batch(
        self, sql: str, params: Sequence[object] | Mapping[str, object] | None = None, options: Options | None = None
    ) -> Result:
        """Runs a script, and returns its last statement's result. `params` is a list for `?`, or a dict for `$name`."""
        given = (
            {name: encode_parameter(value) for name, value in params.items()}
            if isinstance(params, Mapping)
            else encode_parameter(params)
        )
        return Result(*self._ask({"action": "execute", "sql": sql, "params": given, "options": options}))

    def register(self, name: str, data: object) -> None:
        """Makes a copy of a DataFrame, or of any Arrow data, a table of this session."""
        self._ask({"action": "register", "name": name}, _as_stream(data))

    def write(self, dataset: str, data: object, options: Options | None = None) -> Result:
        """Writes all of the rows or none. Columns are matched by name, and a missing table is created."""
        return Result(*self._ask({"action": "write", "name": dataset, "options": options}, _as_stream(data)))

    def close(self) -> None:
        self._close()

    def __enter__(self) -> "Connection":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _ask(self, request: Mapping[str, object], arrow: memoryview | None = None) -> Reply:
        given = {key: value for key, value in request.items() if value is not None}
        reply, rows = self._child.ask(json.dumps(given).encode(), arrow)
        if "error" in reply:
            raise BraidError(**reply["error"])
        return reply, rows


def connect(
    config: str | os.PathLike[str] | None = None,
    *,
    systems: Mapping[str, str | Mapping[str, object]] | None = None,
    command: Sequence[str] | None = None,
) -> Connection:
    """Opens a session over `systems` or a config file: by default `$BRAID_CONFIG`, else `./braid.yaml`."""
    return Connection(command or find_command(), {"config": config and os.fspath(config), "systems": systems})
