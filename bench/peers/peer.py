"""One of the engines that Braid is measured against. It takes a JSON request on each line, and answers on one."""

import json
import sys
import time
from importlib import import_module
from pathlib import Path
from urllib.parse import urlparse


class DuckDb:
    def __init__(self, systems, views, **_):
        import duckdb

        self.db = duckdb.connect()
        for name in ("postgres_scanner", "mysql_scanner", "sqlite_scanner"):
            folder = Path(import_module(f"duckdb_extension_{name}").__file__).parent
            self.db.execute(f"LOAD '{next(folder.rglob('*.duckdb_extension'))}'")
        my = urlparse(systems["my"])
        self.db.execute(f"ATTACH '{systems['pg']}' AS pg (TYPE postgres)")
        self.db.execute(
            f"ATTACH 'host={my.hostname} port={my.port} user={my.username} password={my.password or chr(34) * 2} database={my.path[1:]}' AS my (TYPE mysql)"
        )
        self.db.execute(f"ATTACH '{systems['lite'].removeprefix('sqlite:')}' AS lite (TYPE sqlite, READ_ONLY)")
        for table, view in views.items():
            source = f"'{view['path']}'" if view["system"] == "files" else f"{view['system']}.{table}"
            self.db.execute(f"CREATE VIEW {table} AS FROM {source}")

    def query(self, sql):
        return self.db.execute(sql).fetchall()

    def warm(self):
        for system in ("pg", "my", "lite"):
            self.db.execute(f"FROM {system}.lineitem LIMIT 50000").to_arrow_table()
        return []

    def read(self, system, table, **_):
        return [[self.db.execute(f"FROM {system}.{table}").to_arrow_table().num_rows]]


class Spark:
    def __init__(self, systems, views, jars, cores):
        from pyspark.sql import SparkSession

        settings = {
            "spark.jars": ",".join(jars),
            "spark.driver.memory": "6g",
            "spark.sql.shuffle.partitions": 2 * cores,
            "spark.ui.enabled": "false",
            "spark.ui.showConsoleProgress": "false",
            "spark.driver.host": "127.0.0.1",
            "spark.driver.bindAddress": "127.0.0.1",
        }
        self.spark = SparkSession.builder.master(f"local[{cores}]").config(map=settings).getOrCreate()
        self.spark.sparkContext.setLogLevel("OFF")
        for table, view in views.items():
            frame = (
                self.spark.read.parquet(view["path"])
                if view["system"] == "files"
                else self.jdbc(table, view, urlparse(systems[view["system"]]), cores)
            )
            frame.createTempView(table)

    def jdbc(self, table, view, url, cores):
        scheme, driver = (
            ("postgresql", "org.postgresql.Driver") if view["system"] == "pg" else ("mysql", "com.mysql.cj.jdbc.Driver")
        )
        options = {
            "url": f"jdbc:{scheme}://{url.hostname}:{url.port}{url.path}",
            "driver": driver,
            "user": url.username,
            "password": url.password or "",
            "dbtable": table,
            "fetchsize": 10_000,
            "pushDownPredicate": "true",
        }
        if view["greatest"] > 1000:
            options.update(partitionColumn=view["key"], lowerBound=0, upperBound=view["greatest"], numPartitions=cores)
        return self.spark.read.format("jdbc").options(**options).load()

    def query(self, sql):
        return self.spark.sql(sql).collect()


class ConnectorX:
    def __init__(self, systems, cores, **_):
        self.library, self.systems, self.cores = import_module("connectorx"), systems, cores

    def url(self, system):
        return self.systems[system].replace("sqlite:", "sqlite://")

    def warm(self):
        for system in ("pg", "my", "lite"):
            self.library.read_sql(self.url(system), "SELECT * FROM lineitem LIMIT 50000", return_type="arrow")
        return []

    def read(self, system, table, key):
        return [
            [
                self.library.read_sql(
                    self.url(system),
                    f"SELECT * FROM {table}",
                    return_type="arrow",
                    partition_on=key,
                    partition_num=self.cores,
                ).num_rows
            ]
        ]


engine = None
for line in sys.stdin:
    request = json.loads(line)
    action, start = request.pop("action"), time.perf_counter()
    try:
        if action == "open":
            engine, rows = {"DuckDB": DuckDb, "Spark": Spark, "ConnectorX": ConnectorX}[sys.argv[1]](**request), []
        else:
            rows = getattr(engine, action)(**request)
        reply = {"seconds": time.perf_counter() - start, "rows": [list(row) for row in rows]}
    except Exception as error:
        reply = {"error": str(error).split("\n")[0]}
    print(json.dumps(reply, default=str), flush=True)
