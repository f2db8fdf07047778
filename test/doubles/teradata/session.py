"""One logon to the double. It keeps Teradata's traps: SET tables, silent truncation and FastLoad's quiet losses."""

import json
import re

import duckdb
from definitions import DONE, NAME, Definitions
from dictionary import TEXTS, Refused, as_text, ask_dictionary, help_columns, quote, split
from storing import bound, compared, stored
from translate import to_duckdb

BEYOND_BASIC_PLANE = re.compile("[\U00010000-\U0010ffff]")
ERRORS = [
    ("2618", 2618),
    *((rf"\[{number}\]", number) for number in (2666, 3996, 6706, 7453)),
    ("NOT NULL", 3604),
    ("[Dd]uplicate key|UNIQUE constraint", 2801),
    ("[Cc]onflict", 2631),
    ("INTERRUPT", 3110),
    ("Overflow|Conversion|Out of Range", 2616),
    ("Table with name", 3807),
    ("More than one row", 3669),
]


class Session(Definitions):
    def __init__(self, server, number, logon):
        self.server, self.number, self.user = server, number, logon["user"]
        self.database = logon.get("database", self.user)
        self.is_tera = logon.get("tmode", "DEFAULT") != "ANSI"
        self.duck = server.duck.cursor()
        self.in_transaction = False
        self.load_errors = []
        self.volatile = {}
        self.locks = []
        self.band = ""
        self.passes_through = self.is_loading = self.is_exporting = self.is_waiting = False

    def end(self, how):
        self.load_errors, self.is_loading = [], False
        try:
            if self.in_transaction:
                self.in_transaction = False
                self.duck.execute(how)
        finally:
            while self.locks:
                self.locks.pop().release()

    def cancel(self):
        self.is_waiting = False
        self.duck.interrupt()

    def lock(self, sql):
        """A writer holds its table until its transaction ends."""
        found = re.match(rf"(?:LOCKING (?!ROW)|INSERT INTO |DELETE FROM |UPDATE t FROM )({NAME})", sql)
        table = found and self.find(found[1])
        lock = table and self.server.locks[(table.base or table).sql]
        if not lock or lock in self.locks:
            return
        self.is_waiting = lock.locked()
        while not lock.acquire(timeout=0.05):
            if not self.is_waiting:
                raise Refused(3110, "The transaction was aborted by the user.")
        self.is_waiting = False
        self.locks.append(lock)

    def request(self, message):
        sql, rows, escapes = message["sql"], message["rows"], message["escapes"]
        if "teradata_nativesql" in escapes:
            answers = {
                "teradata_get_errors": "\n".join(self.load_errors),
                "teradata_database_version": "double",
                "teradata_driver_version": "double",
                "teradata_provide(transaction_mode)": "TERA" if self.is_tera else "ANSI",
                "teradata_logon_sequence_number": "7" if self.is_loading else "",
            }
            return as_text(["answer"], [[answers.get(escapes[1], "")]])
        try:
            self.server.inject(sql, self.user)
            if not self.passes_through and BEYOND_BASIC_PLANE.search(sql + json.dumps(rows, ensure_ascii=False)):
                raise Refused(6706, "The string contains an untranslatable character.")
            self.lock(sql)
            if not message["autocommit"] and not self.in_transaction:
                self.duck.execute("BEGIN")
                self.in_transaction = True
            if self.database.lower() in self.server.databases:
                self.duck.execute(f"SET search_path = '{self.database},main'")
            reply = [self.statement(each, rows, escapes) for each in split(sql, ";")][-1]
            if message["isLarge"] and not self.is_loading:
                raise Refused(3932, "Request is too large.")
            if message["autocommit"]:
                self.end("COMMIT")
            self.is_exporting = "teradata_try_fastexport" in escapes
            stalls = self.server.inject(sql, instead="stall")
            return {**reply, "isExport": self.is_exporting, "stalls": stalls}
        except (duckdb.Error, Refused) as error:
            self.end("ROLLBACK")
            if isinstance(error, Refused):
                raise
            raise Refused(
                next((number for pattern, number in ERRORS if re.search(pattern, str(error))), 3706),
                str(error).split("\n")[0],
            ) from None

    def statement(self, sql, rows, escapes):
        handlers = [
            (r"SELECT SESSION$", lambda: {"columns": [["Session", "INTEGER"]], "rows": [[str(self.number)]]}),
            (r"SELECT DATABASE$", lambda: as_text(["Database"], [[self.database]])),
            (r"SELECT GetQueryBandValue\(0, '(\w+)'\)$", self.band_value),
            (rf"(?:SET SESSION COLLATION ASCII|LOCKING {NAME} FOR WRITE)$", lambda: DONE),
            (r"SET SESSION CHARACTER SET UNICODE PASS THROUGH ON$", lambda: self.set("passes_through", True)),
            (r"SET QUERY_BAND = (?:NONE|'((?:\w+=[^;=']+;)+)') FOR SESSION$", lambda band: self.set("band", band)),
            (r"SELECT .*\bDBC\.", lambda: self.dictionary(sql, rows)),
            (rf"HELP COLUMN ({NAME})\.\*$", lambda name: help_columns(self.find(name))),
            *self.definitions(),
            (rf"DELETE FROM ({NAME}) ALL$", lambda name: self.change(f"DELETE FROM {self.written(name).sql}")),
            (rf"UPDATE t FROM ({NAME}) AS t, ({NAME}) AS s SET (.*?) WHERE (.*)", self.update),
            (
                rf"INSERT INTO ({NAME}) (?:\((?!SELECT)((?:\"(?:[^\"]|\"\")*\"|[^)])*)\) )?(.*)",
                lambda *parts: self.insert(*parts, rows, escapes),
            ),
            (r"(?:DELETE|UPDATE) ", lambda: self.change(to_duckdb(sql))),
        ]
        for pattern, handle in handlers:
            found = re.match(pattern, sql, re.S | re.I)
            if found:
                return handle(*found.groups())
        if any("fastexport" in each for each in escapes) and any(name in sql for name in self.volatile):
            raise Refused(3807, "The sessions of a FastExport cannot see a volatile table.")
        widths = {
            column.name.lower(): column.length
            for table in list(self.server.tables.values())
            for column in table.columns
            if column.code in TEXTS and quote(table.name) in sql
        }
        return self.select(to_duckdb(sql, widths))

    def band_value(self, key):
        return as_text([key], [re.findall(f"{key}=(.*?);", self.band)])

    def set(self, setting, value):
        setattr(self, setting, value)
        return DONE

    def select(self, sql):
        relation = self.duck.sql(sql)
        columns = [[name, str(kind)] for name, kind in zip(relation.columns, relation.types, strict=False)]
        items = [
            f"hex(#{place + 1})" if kind == "BLOB" else f"CAST(#{place + 1} AS VARCHAR)"
            for place, (_, kind) in enumerate(columns)
        ]
        rows = self.duck.execute(f"SELECT {', '.join(items)} FROM ({sql})").fetchall()
        dates = [place for place, (_, kind) in enumerate(columns) if kind == "DATE"]
        if any(len(row[place] or "") > 10 for row in rows for place in dates):
            raise Refused(2665, "Invalid date.")
        if not self.passes_through:
            rows = [[cell and BEYOND_BASIC_PLANE.sub("\ufffd", cell) for cell in row] for row in rows]
        return {"columns": columns, "rows": rows}

    def change(self, sql, parameters=None):
        return {"count": self.duck.execute(sql, parameters).fetchone()[0]}

    def dictionary(self, sql, rows):
        own = re.sub(r"= USER\b", f"= '{self.user}'", re.sub(r"= SESSION\b", f"= {self.number}", sql))
        return ask_dictionary(
            own,
            rows[0] if rows else [],
            list(self.server.databases.values()),
            list(self.server.tables.values()),
            list(self.server.sessions),
        )

    def written(self, name):
        table = self.find(name)
        if table.is_view and not table.base:
            raise Refused(3823, f"VIEW '{table.name}' may not be used for Insert, Update or Delete.")
        return table.base or table

    def update(self, target, source, assignments, condition):
        return self.change(f"UPDATE {target} AS t SET {assignments} FROM {source} AS s WHERE {to_duckdb(condition)}")

    def insert(self, name, listed, source, rows, escapes):
        table = self.written(name)
        columns = [table.column(each) for each in split(listed, ",")] if listed else table.columns
        has_lob = any(column.code in ("CO", "BO") for column in columns)
        is_fast = self.is_loading = "teradata_try_fastload" in escapes and table.database != "temp" and not has_lob
        self.load_errors = []
        if is_fast and not self.in_transaction:
            raise Refused(2636, "The table must be empty for Fast Loading, and an autocommit has ended the load.")
        if is_fast and self.server.inject("FASTLOAD ROW", instead=0):
            rows, self.load_errors = (
                rows[1:],
                [
                    "[Version 20.0.55] [Session 1] [Teradata SQL Driver] [Error 2673] The source parcel length does not match data that was defined.\n at gosqldriver/teradatasql.x"
                ],
            )
        is_bound = "?" in split(source[8:-1], ",")
        values = [bound(f"r[{place + 1}]", column) for place, column in enumerate(columns)]
        query = (
            f"SELECT {', '.join(values)} FROM (SELECT unnest(CAST(CAST(? AS JSON) AS VARCHAR[][])) AS r)"
            if is_bound
            else to_duckdb(re.sub(r"^VALUES \((.*)\)$", r"SELECT \1", source, flags=re.S))
        )
        given = {column.name: f"#{place + 1}" for place, column in enumerate(columns)}
        columns = columns + [column for column in table.columns if column.identity and column.name not in given]
        items = [f"{stored(given.get(c.name, 'NULL'), c, self.is_tera)} AS {quote(c.name)}" for c in columns]
        select = f"SELECT {', '.join(items)} FROM ({query})"
        if table.is_set or (is_fast and table.index):
            new, old = ([compared(f"{alias}.{quote(c.name)}", c) for c in columns] for alias in "no")
            same = " AND ".join(f"{a} IS NOT DISTINCT FROM {b}" for a, b in zip(new, old, strict=True))
            select = f"SELECT DISTINCT ON ({', '.join(new)}) * FROM ({select}) n ANTI JOIN {table.sql} o ON {same}"
        names = ", ".join(quote(column.name) for column in columns)
        reply = self.change(f"INSERT INTO {table.sql} ({names}) {select}", [json.dumps(rows)] if is_bound else None)
        table.bytes += reply["count"] * sum(min(column.length, 100) for column in columns)
        return reply
