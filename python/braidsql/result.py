from typing import Any

import pyarrow as pa


class Result:
    """A statement's rows, all in memory. pyarrow, pandas and Polars take it as it is, any number of times."""

    def __init__(self, reply: dict[str, Any], rows: bytearray) -> None:
        self._table = pa.ipc.open_stream(pa.py_buffer(rows)).read_all() if rows else pa.table({})
        self._display: dict[str, str] = reply["display"]
        self.rows_affected: int | None = reply.get("rowsAffected")
        self.notices: list[str] = reply["notices"]
        self.stats: dict[str, Any] = reply["stats"]

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._table.__arrow_c_stream__(requested_schema)

    def to_arrow(self) -> pa.Table:
        return self._table

    def to_pandas(self) -> Any:
        """Columns keep their Arrow types, so that no integer with NULLs becomes a float."""
        from importlib import import_module

        return self._table.to_pandas(types_mapper=import_module("pandas").ArrowDtype)

    def __repr__(self) -> str:
        return self._display["text/plain"]

    def _repr_html_(self) -> str:
        return self._display["text/html"]
