"""Run by test/python/package.test.js, which installs the package and names a config in BRAID_CONFIG."""

import os
import signal
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from pathlib import Path

import braidsql
import nbclient
import nbformat
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from jupyter_client.manager import start_new_kernel

PG = "UDC.Postgres.test.public"


@pytest.fixture(scope="module")
def braid():
    with braidsql.connect() as connection:
        yield connection


def test_pyarrow_pandas_and_polars_take_a_result(braid):
    result = braid.execute_batch(f"FROM {PG}.sale WHERE id < 3 ORDER BY id")
    rows = [{"id": 1, "amount": Decimal("0.50")}, {"id": 2, "amount": Decimal("1.00")}]
    assert pa.table(result).to_pylist() == rows
    assert pl.DataFrame(result).to_dicts() == rows
    assert pd.DataFrame.from_arrow(result).to_dict("records") == rows
    assert result.to_pandas().to_dict("records") == rows
    assert result.stats["fragments"][0]["rows"] == 2
    assert braid.execute_batch("FROM range(1000000)").to_arrow().num_rows == 1_000_000
    assert braid.execute_batch("SELECT 1 AS a WHERE false").to_arrow().column_names == ["a"]


def test_parameters_keep_every_digit(braid):
    values = [2**62 + 1, "it's", b"\x00\xff", float("inf"), None, [1, 2]]
    result = braid.execute_batch("SELECT ? AS a, ? AS b, ? AS c, ? AS d, ? AS e, ? AS f", values)
    assert list(result.to_arrow().to_pylist()[0].values()) == values
    named = braid.execute_batch("SELECT DATE '2024-03-04' = $day AS same", {"day": date(2024, 3, 4)})
    assert named.to_arrow().to_pylist() == [{"same": True}]


@pytest.mark.parametrize(
    ("value", "sql_type", "text"),
    [
        (Decimal("2.6"), "DECIMAL(2,1)", "2.6"),
        (Decimal("-0.001"), "DECIMAL(4,3)", "-0.001"),
        (Decimal("12E+3"), "DECIMAL(5,0)", "12000"),
        (Decimal("0." + "9" * 38), "DECIMAL(38,38)", "." + "9" * 38),
        (Decimal("NaN"), "DOUBLE", "nan"),
        (date(2024, 3, 4), "DATE", "2024-03-04"),
        (datetime(2024, 3, 4, 5, 6, 7, 8), "TIMESTAMP", "2024-03-04 05:06:07.000008"),
        (datetime.fromisoformat("2024-03-04 05:00+02:00"), "TIMESTAMP WITH TIME ZONE", "2024-03-04 03:00:00+00"),
        (time(5, 6), "TIME", "05:06:00"),
        (timedelta(days=1, microseconds=5), "INTERVAL", "1 day 00:00:00.000005"),
        (pd.Timestamp("2024-03-04 00:00:00.000000001"), "TIMESTAMP_NS", "2024-03-04 00:00:00.000000001"),
        (np.datetime64("2024-03-04 00:00:00.000000001"), "TIMESTAMP_NS", "2024-03-04 00:00:00.000000001"),
        (np.datetime64("2024-03-04", "ns"), "TIMESTAMP", "2024-03-04 00:00:00"),
        (np.array(["2024-03-04"], "M8[D]"), "DATE[]", "[2024-03-04]"),
        (np.timedelta64(2_000, "ns"), "INTERVAL", "00:00:00.000002"),
        (pd.NaT, '"NULL"', None),
    ],
)
def test_a_parameter_keeps_its_type(braid, value, sql_type, text):
    result = braid.execute_batch("SELECT typeof($1) AS type, CAST($1 AS VARCHAR) AS text", [value])
    assert result.to_arrow().to_pylist() == [{"type": sql_type, "text": text}]


def test_a_parameter_is_not_rounded_to_the_type_that_it_meets(braid):
    result = braid.execute_batch(f"SELECT max(id) AS id FROM {PG}.sale WHERE id <= ?", [Decimal("2.6")])
    assert result.to_arrow().to_pylist() == [{"id": 2}]
    assert result.stats["fragments"][0]["rows"] == 1
    noon = braid.execute_batch("SELECT DATE '2024-03-04' >= ? AS later", [datetime(2024, 3, 4, 12)])
    assert noon.to_arrow().to_pylist() == [{"later": False}]
    with pytest.raises(braidsql.BraidError, match="more than 38 digits"):
        braid.execute_batch("SELECT ?", [Decimal("1" * 39)])


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame, pa.table])
def test_a_frame_is_joined_and_written(braid, frame):
    data = frame({"id": [2, 4], "tag": ["é", "a text that is longer than twelve bytes"]})
    braid.register("wanted", data)
    joined = braid.execute_batch(f"SELECT tag, amount FROM wanted JOIN {PG}.sale USING (id) ORDER BY id")
    assert joined.to_arrow().to_pylist()[0] == {"tag": "é", "amount": Decimal("1.00")}
    assert braid.write(f"{PG}.tags", data, {"mode": "overwrite"}).rows_affected == 2
    assert braid.execute_batch(f"FROM {PG}.tags").to_arrow().to_pydict() == pa.table(data).to_pydict()


def test_an_error_has_its_code_and_place_and_keeps_the_session(braid):
    with pytest.raises(braidsql.BraidError, match="Did you mean amount") as raised:
        braid.execute_batch(f"SELECT id,\n  amont FROM {PG}.sale")
    assert (raised.value.code, raised.value.line, raised.value.column) == ("UNKNOWN_COLUMN", 2, 3)
    assert "1 row" in repr(braid.execute_batch("SELECT 1"))
    with pytest.raises(braidsql.BraidError, match="no such file"):
        braidsql.connect("absent.yaml")


def test_the_child_opens_no_port_and_its_death_is_an_error():
    connection = braidsql.connect()
    connection.execute_batch("SELECT 1")
    pid = connection._child._process.pid
    if Path("/proc/net/tcp").exists():
        tables = [
            line.split()
            for name in ("tcp", "tcp6")
            for path in Path("/proc/net").glob(name)
            for line in path.read_text().splitlines()
        ]
        listening = {f"socket:[{fields[9]}]" for fields in tables if fields[3] == "0A"}
        assert not listening & {os.readlink(link) for link in Path(f"/proc/{pid}/fd").iterdir()}
    os.kill(pid, signal.SIGKILL)
    with pytest.raises(braidsql.BraidError, match="session"):
        connection.execute_batch("SELECT 1")
    connection.close()


@pytest.fixture(scope="module")
def kernel():
    manager, client = start_new_kernel()
    client.execute_interactive("%load_ext braidsql", timeout=60)
    yield manager, client
    client.stop_channels()
    manager.shutdown_kernel(now=True)


def run_cell(client, code):
    """What the cell shows, by MIME type."""
    messages = []
    reply = client.execute_interactive(code, timeout=60, output_hook=messages.append)
    assert reply["content"]["status"] == "ok", reply["content"]
    return next((each["content"]["data"] for each in messages if each["msg_type"] == "execute_result"), {})


def test_cells_share_settings_and_variables(kernel):
    _, client = kernel
    assert run_cell(client, "%%braid\nSET TimeZone=Asia/Tokyo") == {}
    run_cell(
        client,
        "import pandas as pd; wanted = pd.DataFrame({'id': [1, 2, 3], 'tag': ['x', 'y', '<img src=x>']}).iloc[[0, 2]]",
    )
    shown = run_cell(
        client,
        f"%%braid found\nSELECT wanted.*, hour(TIMESTAMPTZ '2024-01-01 00:00:00+00') AS h FROM wanted JOIN {PG}.sale USING (id) ORDER BY id",
    )
    assert "&#60;img src=x&#62;" in shown["text/html"] and "<img" not in shown["text/html"]
    assert run_cell(client, "found.to_arrow().to_pylist()[0]")["text/plain"] == "{'id': 1, 'tag': 'x', 'h': 9}"
    assert run_cell(client, f"%%braid\nEXPLAIN FROM {PG}.sale WHERE id < 2")["text/html"].startswith(
        "<pre>Pushed whole"
    )


def test_interrupting_the_kernel_cancels_the_query(kernel, braid):
    manager, client = kernel
    run_cell(client, "%%braid\nCREATE VIEW kept AS SELECT 7 AS seven")

    def wait_for_sleepers(count):
        for _ in range(3000):
            if braid.execute_batch(f"FROM {PG}.sleepers").to_arrow().num_rows == count:
                return
        pytest.fail(f"There never were {count} sleepers")

    client.execute(f"%%braid\nFROM {PG}.slow", stop_on_error=False)
    wait_for_sleepers(1)
    manager.interrupt_kernel()
    assert client.get_shell_msg(timeout=60)["content"]["ename"] == "KeyboardInterrupt"
    wait_for_sleepers(0)
    assert "│     7 │" in run_cell(client, "%%braid\nFROM kept")["text/plain"]


def test_the_example_notebook_runs(tmp_path):
    notebook = nbformat.read(Path(__file__).parents[2] / "examples" / "notebook.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=120, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("Fragment 1 on SQLite.shop" in each.get("text/html", "") for each in shown)
    assert any("France" in each.get("text/html", "") for each in shown)
    assert any("image/png" in each for each in shown)
