"""The double's tables as Teradata declares them, and the DBC views over them."""

import re
import sqlite3
from dataclasses import dataclass, field

CODES = {
    "BYTEINT": "I1",
    "SMALLINT": "I2",
    "INTEGER": "I",
    "INT": "I",
    "BIGINT": "I8",
    "FLOAT": "F",
    "DECIMAL": "D",
    "NUMBER": "N",
    "CHAR": "CF",
    "VARCHAR": "CV",
    "CLOB": "CO",
    "BYTE": "BF",
    "VARBYTE": "BV",
    "BLOB": "BO",
    "DATE": "DA",
    "TIME": "AT",
    "TIMESTAMP": "TS",
    "JSON": "JN",
    "XML": "XM",
    "PERIOD": "PD",
    "INTERVAL": "DS",
}
STORAGE = {
    "I1": "TINYINT",
    "I2": "SMALLINT",
    "I": "INTEGER",
    "I8": "BIGINT",
    "F": "DOUBLE",
    "N": "DECIMAL(38,12)",
    "BF": "BLOB",
    "BV": "BLOB",
    "BO": "BLOB",
    "DA": "DATE",
    "AT": "TIME",
    "TS": "TIMESTAMP",
    "SZ": "TIMESTAMPTZ",
}


class Refused(Exception):
    def __init__(self, number, text):
        super().__init__(text)
        self.number = number


def split(text, separator):
    """Splits at the separators that are outside brackets and quotes."""
    parts, depth = [""], 0
    for token in re.findall(r"""'(?:[^']|'')*'|"(?:[^"]|"")*"|.""", text, re.S):
        depth += {"(": 1, ")": -1}.get(token, 0)
        if token == separator and depth == 0:
            parts.append("")
        else:
            parts[-1] += token
    return [part.strip() for part in parts if part.strip()]


def unquote(name):
    return name[1:-1].replace('""', '"') if name.startswith('"') else name


def quote(name):
    return '"' + name.replace('"', '""') + '"'


@dataclass
class Column:
    name: str
    code: str
    sizes: list
    nullable: bool
    unicode: bool

    @staticmethod
    def parse(text):
        name, word, sizes, rest = re.match(r'("(?:[^"]|"")*"|\w+)\s+(\w+)(?:\(([\d, ]+)\))?(.*)', text, re.S).groups()
        if word.upper() not in CODES:
            raise Refused(3706, f"Syntax error: Data Type {word} does not match a Defined Type name.")
        code = CODES[word.upper()]
        if "WITH TIME ZONE" in rest.upper():
            code = {"TS": "SZ", "AT": "TZ"}[code]
        return Column(
            unquote(name),
            code,
            [int(size) for size in (sizes or "").split(",") if size],
            "NOT NULL" not in rest.upper(),
            "UNICODE" in rest.upper(),
        )

    @property
    def declaration(self):
        storage = f"DECIMAL({self.sizes[0]},{self.sizes[1]})" if self.code == "D" else STORAGE.get(self.code, "VARCHAR")
        return f"{quote(self.name)} {storage}{'' if self.nullable else ' NOT NULL'}"

    @property
    def row(self):
        length = self.sizes[0] * (2 if self.unicode else 1) if self.code in ("CF", "CV", "BF", "BV") else 8
        digits = {"D": self.sizes, "N": [-128, -128]}.get(
            self.code, [None, (self.sizes or [6])[0] if self.code in ("AT", "TS", "SZ") else None]
        )
        return [self.name, self.code.ljust(2), length, "Y" if self.nullable else "N", 2 if self.unicode else 1, *digits]


@dataclass
class Table:
    database: str
    name: str
    creator: str
    columns: list = field(default_factory=list)
    index: list = field(default_factory=list)
    unique: bool = False
    is_set: bool = False
    is_view: bool = False
    rows: int = None

    @property
    def sql(self):
        return f"{quote(self.database)}.{quote(self.name)}"

    def column(self, name):
        for column in self.columns:
            if column.name.lower() == unquote(name).lower():
                return column
        raise Refused(5628, f"Column {name} not found in {self.name}.")


def ask_dictionary(sql, parameters, databases, tables, sessions):
    dbc = sqlite3.connect(":memory:")
    dbc.execute("ATTACH ':memory:' AS DBC")
    views = {
        "DatabasesV(DatabaseName)": [[name] for name in databases],
        "SessionInfoV(SessionNo)": [[number] for number in sessions],
        "TablesV(DatabaseName, TableName, TableKind, CreatorName)": [
            [t.database, t.name, "V" if t.is_view else "T" if t.index else "O", t.creator] for t in tables
        ],
        "TableStatsV(DatabaseName, TableName, RowCount)": [
            [t.database, t.name, t.rows] for t in tables if t.rows is not None
        ],
        "IndicesV(DatabaseName, TableName, IndexNumber, ColumnPosition, ColumnName, UniqueFlag)": [
            [t.database, t.name, 1, place, name, "Y" if t.unique else "N"]
            for t in tables
            for place, name in enumerate(t.index)
        ],
        "ColumnsV(DatabaseName, TableName, ColumnId, ColumnName, ColumnType, ColumnLength, Nullable, CharType, DecimalTotalDigits, DecimalFractionalDigits)": [
            [t.database, t.name, place, *column.row] for t in tables for place, column in enumerate(t.columns)
        ],
    }
    for view, rows in views.items():
        if view.split("(")[0] in sql:
            dbc.execute(f"CREATE TABLE DBC.{view}")
            dbc.executemany(
                f"INSERT INTO DBC.{view.split('(')[0]} VALUES ({', '.join('?' * (view.count(',') + 1))})", rows
            )
    cursor = dbc.execute(sql, parameters)
    return {
        "columns": [[each[0], "VARCHAR"] for each in cursor.description],
        "rows": [[None if cell is None else str(cell) for cell in row] for row in cursor],
    }
