"""One logon to the double. It keeps Teradata's traps: SET tables, silent truncation and FastLoad's quiet losses."""

import json
import re
from dataclasses import replace

import duckdb
from dictionary import Column, Refused, Table, ask_dictionary, quote, split, unquote
from translate import to_duckdb

NAME = r'(?:"(?:[^"]|"")*"|\w+)(?:\.(?:"(?:[^"]|"")*"|\w+))?'
ERRORS = [
    ("2618", 2618),
    ("3996", 3996),
    ("NOT NULL", 3604),
    ("[Dd]uplicate key|UNIQUE constraint", 2801),
    ("[Cc]onflict", 2631),
    ("INTERRUPT", 3110),
    ("Overflow|Conversion|Out of Range", 2616),
    ("Table with name", 3807),
    ("More than one row", 3669),
]


class Session:
    def __init__(self, server, number, logon):
        self.server, self.number, self.user = server, number, logon["user"]
        self.database = logon.get("database", self.user)
        self.is_tera = logon.get("tmode", "DEFAULT") != "ANSI"
        self.duck = server.duck.cursor()
        self.in_transaction = False
        self.load_errors = []
        self.volatile = {}

    def end(self, how):
        self.load_errors = []
        if self.in_transaction:
            self.in_transaction = False
            self.duck.execute(how)

    def request(self, sql, rows, escapes, autocommit):
        if "teradata_nativesql" in escapes:
            return {
                "columns": [["message", "VARCHAR"]],
                "rows": [[text] for text in self.load_errors if "teradata_get_errors" in escapes],
            }
        if not autocommit and not self.in_transaction:
            self.duck.execute("BEGIN")
            self.in_transaction = True
        try:
            self.server.inject(sql)
            self.duck.execute(
                f"SET search_path = '{self.database},main'"
                if self.database.lower() in self.server.databases
                else "SELECT 1"
            )
            return [self.statement(each, rows, escapes) for each in split(sql, ";")][-1]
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
            (r"SELECT DATABASE$", lambda: {"columns": [["Database", "VARCHAR"]], "rows": [[self.database]]}),
            (
                r"SET (?:SESSION COLLATION ASCII|QUERY_BAND = (?:NONE|'(?:\w+=[^;=']+;)+') FOR SESSION)$",
                lambda: {"count": 0},
            ),
            (r"SELECT .*\bDBC\.", lambda: self.dictionary(sql, rows)),
            (r"CREATE DATABASE (\w+)", self.create_database),
            (
                rf"CREATE (SET |MULTISET )?TABLE ({NAME}) AS \(SELECT (.*) FROM ({NAME})\) WITH NO DATA NO PRIMARY INDEX$",
                self.create_like,
            ),
            (rf"CREATE (SET |MULTISET )?(VOLATILE )?TABLE ({NAME}) (\(.*)", self.create),
            (rf"CREATE VIEW ({NAME}) AS (.*)", self.create_view),
            (rf"RENAME TABLE ({NAME}) TO ({NAME})$", self.rename),
            (rf"DROP TABLE ({NAME})$", self.drop),
            (rf"COLLECT STATISTICS .*ON ({NAME})$", self.collect),
            (rf"DELETE FROM ({NAME}) ALL$", lambda name: self.change(f"DELETE FROM {self.find(name).sql}")),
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
        return self.select(to_duckdb(sql))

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

    def place(self, name):
        database, table = [self.database, *map(unquote, split(name, "."))][-2:]
        if database.lower() not in self.server.databases:
            raise Refused(3802, f"Database '{database}' does not exist.")
        return self.server.databases[database.lower()], table

    def find(self, name):
        table = self.volatile.get(name) or self.server.tables.get(".".join(self.place(name)).lower())
        if not table:
            raise Refused(3807, f"Object '{name}' does not exist.")
        return table

    def define(self, table, sql):
        key = f"{table.database}.{table.name}".lower()
        if self.in_transaction:
            raise Refused(3932, "Only an ET or null statement is legal after a DDL Statement.")
        if key in self.server.tables:
            raise Refused(3803, f"Table '{table.name}' already exists.")
        self.duck.execute(sql)
        if table.database != "temp":
            self.server.tables[key] = table
        return {"count": 0}

    def define_table(self, table, kind):
        table.is_set = (kind or "").strip().upper() == "SET" or (not kind and self.is_tera and bool(table.index))
        unique = [f"UNIQUE ({', '.join(map(quote, table.index))})"] if table.unique else []
        return self.define(
            table,
            f"CREATE {'TEMP ' if table.database == 'temp' else ''}TABLE {table.sql} ({', '.join([c.declaration for c in table.columns] + unique)})",
        )

    def create_database(self, name):
        self.duck.execute(f"CREATE SCHEMA {name}")
        self.server.databases[name.lower()] = name
        return {"count": 0}

    def create(self, kind, volatile, name, rest):
        body, *words = split(rest, " ")
        clauses = " ".join(words)
        table = Table(
            *(("temp", name) if volatile else self.place(name)),
            self.user,
            [Column.parse(each) for each in split(body[1:-1], ",")],
        )
        listed = re.search(r"(UNIQUE )?PRIMARY INDEX \((.*?)\)", clauses, re.I)
        table.index = (
            [table.column(each).name for each in split(listed[2], ",")]
            if listed
            else []
            if "NO PRIMARY INDEX" in clauses
            else [table.columns[0].name]
        )
        table.unique = bool(listed and listed[1])
        if volatile and "ON COMMIT PRESERVE ROWS" not in clauses:
            raise Refused(3706, "This volatile table would be empty after each commit.")
        if volatile:
            self.volatile[name] = table
        return self.define_table(table, kind)

    def create_like(self, kind, name, columns, source):
        like = self.find(source)
        return self.define_table(
            Table(
                *self.place(name),
                self.user,
                [replace(like.column(each), nullable=True) for each in split(columns, ",")],
            ),
            kind,
        )

    def create_view(self, name, query):
        table = Table(*self.place(name), self.user, is_view=True)
        return self.define(table, f"CREATE VIEW {table.sql} AS {to_duckdb(query)}")

    def rename(self, old, new):
        table = self.find(old)
        renamed = replace(table, name=self.place(new)[1])
        self.define(renamed, f"ALTER TABLE {table.sql} RENAME TO {quote(renamed.name)}")
        return self.forget(table)

    def drop(self, name):
        table = self.find(name)
        self.duck.execute(f"DROP TABLE {table.sql}")
        return self.forget(table)

    def forget(self, table):
        del self.server.tables[f"{table.database}.{table.name}".lower()]
        return {"count": 0}

    def collect(self, name):
        table = self.find(name)
        table.rows = self.change(f"SELECT count(*) FROM {table.sql}")["count"]
        return {"count": 0}

    def update(self, target, source, assignments, condition):
        return self.change(f"UPDATE {target} AS t SET {assignments} FROM {source} AS s WHERE {to_duckdb(condition)}")

    def stored(self, value, column):
        if column.code not in ("CF", "CV"):
            return value
        size, text = column.sizes[0], f"CAST({value} AS VARCHAR)"
        text = f"rtrim({text}, ' ')" if column.code == "CF" else text
        return (
            f"left({text}, {size})"
            if self.is_tera
            else f"CASE WHEN length({text}) > {size} THEN error('3996') ELSE {text} END"
        )

    def insert(self, name, listed, source, rows, escapes):
        table = self.find(name)
        columns = [table.column(each) for each in split(listed, ",")] if listed else table.columns
        is_fast = any("fastload" in each for each in escapes) and table.database != "temp"
        self.load_errors = []
        if is_fast and not self.in_transaction:
            raise Refused(2636, "The table must be empty for Fast Loading, and an autocommit has ended the load.")
        if is_fast and self.server.inject("FASTLOAD ROW", quietly=True):
            rows, self.load_errors = (
                rows[1:],
                [
                    "[Version 20.0.55] [Session 1] [Teradata SQL Driver] [Error 2673] The source parcel length does not match data that was defined.\n at gosqldriver/teradatasql.x"
                ],
            )
        values = [
            f"unhex(r[{place + 1}])" if c.code in ("BF", "BV", "BO") else f"r[{place + 1}]"
            for place, c in enumerate(columns)
        ]
        query = (
            f"SELECT {', '.join(values)} FROM (SELECT unnest(CAST(CAST(? AS JSON) AS VARCHAR[][])) AS r)"
            if "?" in split(source[8:-1], ",")
            else to_duckdb(re.sub(r"^VALUES \((.*)\)$", r"SELECT \1", source, flags=re.S))
        )
        select = (
            f"SELECT {', '.join(self.stored(f'#{place + 1}', c) for place, c in enumerate(columns))} FROM ({query})"
        )
        names = ", ".join(quote(c.name) for c in columns)
        if table.is_set or (is_fast and table.index):
            select = f"SELECT * FROM ({select}) EXCEPT SELECT {names} FROM {table.sql}"
        return self.change(
            f"INSERT INTO {table.sql} ({names}) {select}", [json.dumps(rows)] if "CAST(? AS JSON)" in query else None
        )
