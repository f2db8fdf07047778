"""Writes a TPC benchmark's tables as Parquet and its queries as JSON: generate.py tpch|tpcds SCALE FOLDER."""

import json
import sys
from importlib import resources
from pathlib import Path

import duckdb


def main(suite: str, scale: str, folder: Path) -> None:
    package = Path(str(resources.files(f"duckdb_extension_{suite}")))
    database = duckdb.connect()
    database.execute(f"LOAD '{next(package.rglob('*.duckdb_extension'))}'")
    database.execute(f"CALL {'dbgen' if suite == 'tpch' else 'dsdgen'}(sf = {float(scale)})")
    folder.mkdir(parents=True, exist_ok=True)
    for (table,) in database.execute("SHOW TABLES").fetchall():
        database.execute(f"COPY {table} TO '{folder / table}.parquet'")
    queries = database.execute(f"SELECT query FROM {suite}_queries() ORDER BY query_nr").fetchall()
    (folder / "queries.json").write_text(json.dumps([query for (query,) in queries]))


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], Path(sys.argv[3]))
