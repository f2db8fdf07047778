"""The double's DDL, for a session to inherit."""

import re
from dataclasses import replace

from dictionary import Column, Refused, Table, quote, split, unquote
from translate import to_duckdb

NAME = r'(?:"(?:[^"]|"")*"|\w+)(?:\.(?:"(?:[^"]|"")*"|\w+))?'
DONE = {"count": 0}
TYPE_NAMES = {"TINYINT": "BYTEINT", "DOUBLE": "FLOAT", "HUGEINT": "DECIMAL(38,0)", "VARCHAR": "VARCHAR(200) UNICODE"}


class Definitions:
    def definitions(self):
        create = rf"CREATE (SET |MULTISET )?(VOLATILE )?TABLE ({NAME})"
        return [
            (r"CREATE DATABASE (\w+)", self.create_database),
            (rf"{create} AS \(SELECT (.*) FROM ({NAME})\) WITH NO DATA (.*)", self.create_like),
            (rf"{create} (\(.*)", self.create),
            (rf"CREATE VIEW ({NAME}) AS (.*)", self.create_view),
            (rf"CREATE TRIGGER (\w+) .*? ON ({NAME})", self.create_trigger),
            (rf"RENAME TABLE ({NAME}) TO ({NAME})$", self.rename),
            (rf"DROP (?:TABLE|VIEW) ({NAME})$", self.drop),
            (rf"COLLECT STATISTICS .*ON ({NAME})$", self.collect),
        ]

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
        return DONE

    def define_table(self, kind, volatile, name, columns, clauses):
        table = Table(*(("temp", name) if volatile else self.place(name)), self.user, columns)
        listed = re.search(r"(UNIQUE )?PRIMARY INDEX \((.*?)\)", clauses, re.I)
        if listed:
            table.index, table.unique = [table.column(each).name for each in split(listed[2], ",")], bool(listed[1])
        elif "NO PRIMARY INDEX" not in clauses:
            table.index = [columns[0].name]
        table.is_set = (kind or "").strip().upper() == "SET" or (not kind and self.is_tera and bool(table.index))
        table.key = [column.name for column in columns if "PRIMARY KEY" in column.attributes]
        for column in columns:
            if found := re.search(r"REFERENCES (?:WITH NO CHECK OPTION )?(\S+) \((\w+)\)", column.attributes):
                parent = self.find(found[1])
                table.references.append((column.name, parent, parent.column(found[2]).name))
        if volatile and "ON COMMIT PRESERVE ROWS" not in clauses:
            raise Refused(3706, "This volatile table would be empty after each commit.")
        if volatile:
            self.volatile[name] = table
        unique = [f"UNIQUE ({', '.join(map(quote, table.index))})"] if table.unique else []
        body = ", ".join([column.declaration for column in columns] + unique)
        return self.define(table, f"CREATE {'TEMP ' if volatile else ''}TABLE {table.sql} ({body})")

    def create_database(self, name):
        self.duck.execute(f"CREATE SCHEMA {name}")
        self.server.databases[name.lower()] = name
        return DONE

    def create(self, kind, volatile, name, rest):
        body, *clauses = split(rest, " ")
        columns = [Column.parse(each) for each in split(body[1:-1], ",")]
        return self.define_table(kind, volatile, name, columns, " ".join(clauses))

    def create_like(self, kind, volatile, name, items, source, clauses):
        def column(item):
            cast = re.fullmatch(r"CAST\(NULL AS (.*)\) AS (.*)", item)
            return Column.parse(f"{cast[2]} {cast[1]}") if cast else self.find(source).column(item)

        return self.define_table(kind, volatile, name, [column(each) for each in split(items, ",")], clauses)

    def create_view(self, name, query):
        """A column has the type of the table's column of its name, or else the one that DuckDB finds."""
        base = re.search(rf"FROM ({NAME})", query, re.I)
        known = {each.name: each for each in self.find(base[1]).columns} if base else {}
        result = self.duck.sql(to_duckdb(query))
        columns = [
            known.get(label) or Column.parse(f"{quote(label)} {TYPE_NAMES.get(str(kind), kind)}")
            for label, kind in zip(result.columns, result.types, strict=True)
        ]
        is_whole = re.fullmatch(rf"SELECT \* FROM {NAME}", query)
        table = Table(*self.place(name), self.user, columns, is_view=True, base=is_whole and self.find(base[1]))
        return self.define(table, f"CREATE VIEW {table.sql} AS {to_duckdb(query)}")

    def create_trigger(self, name, subject):
        """It is in the dictionary, and never fires."""
        self.find(subject).triggers.append(name)
        return DONE

    def rename(self, old, new):
        table = self.find(old)
        renamed = replace(table, name=self.place(new)[1])
        self.define(renamed, f"ALTER TABLE {table.sql} RENAME TO {quote(renamed.name)}")
        return self.forget(table)

    def drop(self, name):
        table = self.find(name)
        self.duck.execute(f"DROP {'VIEW' if table.is_view else 'TABLE'} {table.sql}")
        return self.forget(table)

    def forget(self, table):
        self.server.tables.pop(f"{table.database}.{table.name}".lower(), None)
        self.volatile.pop(table.name, None)
        return DONE

    def collect(self, name):
        table = self.find(name)
        table.rows = self.change(f"SELECT count(*) FROM {table.sql}")["count"]
        return DONE
