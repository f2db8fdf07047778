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
    "ST_GEOMETRY": "UT",
}
PERIODS = {"DA": "PD", "AT": "PT", "TZ": "PZ", "TS": "PS", "SZ": "PM"}
LONE_FIELDS = {"YEAR": "YR", "MONTH": "MO", "DAY": "DY", "HOUR": "HR", "MINUTE": "MI", "SECOND": "SC"}
CHARACTER_SETS = {"LATIN": 1, "UNICODE": 2, "KANJISJIS": 3}
TEXTS = ("CF", "CV", "CO", "JN")
BYTES = ("BF", "BV", "BO")
HELP_TITLES = "Column Dictionary Name,Type,Max Length,Nullable,Char Type,Decimal Total Digits,Decimal Fractional Digits,UpperCase,IdCol Type"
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


def parse_type(text):
    """A type's code and sizes."""
    if period := re.match(r"PERIOD\((\w+(?:\(\d\))?[\w ]*)\)", text):
        code, sizes = parse_type(period[1])
        return PERIODS[code], sizes
    if interval := re.match(r"INTERVAL (\w+)(?:\((\d)(?:,(\d))?\))?(?: TO (\w+)(?:\((\d)\))?)?", text):
        first, digits, own_scale, last, scale = interval.groups()
        return first[0] + last[0] if last else LONE_FIELDS[first], [int(digits or 2), int(own_scale or scale or 6)]
    word, listed = re.match(r"(\w+)(?:\(([\d*, ]+)\))?", text).groups()
    if word not in CODES:
        raise Refused(3706, f"Syntax error: Data Type {word} does not match a Defined Type name.")
    code = {"TIMESTAMP": "SZ", "TIME": "TZ"}[word] if "WITH TIME ZONE" in text else CODES[word]
    return code, [int(size.replace("*", "-128")) for size in (listed or "").split(",") if size]


@dataclass
class Column:
    name: str
    code: str
    sizes: list
    attributes: str

    @staticmethod
    def parse(text):
        name, rest = re.match(r'("(?:[^"]|"")*"|\w+)\s+(.*)', text, re.S).groups()
        return Column(unquote(name), *parse_type(rest.upper()), rest.upper())

    @property
    def character_set(self):
        return next((number for name, number in CHARACTER_SETS.items() if name in self.attributes), 1)

    @property
    def identity(self):
        return "GA" if "ALWAYS AS IDENTITY" in self.attributes else "GD" if "AS IDENTITY" in self.attributes else None

    @property
    def length(self):
        if self.code not in TEXTS + BYTES:
            return 8
        return (self.sizes or [1_000_000])[0] * (2 if self.character_set == 2 else 1)

    @property
    def declaration(self):
        storage = f"DECIMAL({self.sizes[0]},{self.sizes[1]})" if self.code == "D" else STORAGE.get(self.code, "VARCHAR")
        return f"{quote(self.name)} {storage}{' NOT NULL' if 'NOT NULL' in self.attributes else ''}"

    @property
    def digits(self):
        if self.code == "N":
            return [*self.sizes, 0][:2] if self.sizes else [-128, -128]
        if self.code in ("AT", "TZ", "TS", "SZ", "PT", "PZ", "PS", "PM"):
            return [None, (self.sizes or [6])[0]]
        return self.sizes if len(self.sizes) == 2 else [None, None]

    @property
    def row(self):
        nullable = "N" if "NOT NULL" in self.attributes else "Y"
        character_set = self.character_set if self.code in TEXTS else 0
        letter_case = "U" if "UPPERCASE" in self.attributes else "N"
        return [
            *(self.name, self.code.ljust(2), self.length, nullable, character_set),
            *(*self.digits, letter_case, self.identity),
        ]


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
    # The table that a write to this view changes.
    base: object = None
    rows: int = None
    bytes: int = 0
    key: list = field(default_factory=list)
    triggers: list = field(default_factory=list)
    # Each is a column, and the table and column that it refers to. None is enforced, as WITH NO CHECK OPTION.
    references: list = field(default_factory=list)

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
        "TableSizeV(DatabaseName, TableName, CurrentPerm)": [[t.database, t.name, t.bytes] for t in tables],
        "IndicesV(DatabaseName, TableName, IndexNumber, IndexType, UniqueFlag, ColumnPosition, ColumnName)": [
            [t.database, t.name, *index, place, name]
            for t in tables
            for names, *index in [(t.index, 1, "P", "Y" if t.unique else "N"), (t.key, 4, "K", "Y")]
            for place, name in enumerate(names)
        ],
        "TriggersV(SubjectTableDatabaseName, TableName, TriggerName, EnabledFlag)": [
            [t.database, t.name, name, "Y"] for t in tables for name in t.triggers
        ],
        "All_RI_ChildrenV(ChildDB, ChildTable, IndexID, IndexName, ChildKeyColumn, ParentDB, ParentTable, ParentKeyColumn)": [
            [t.database, t.name, 4 * place, None, column, parent.database, parent.name, referenced]
            for t in tables
            for place, (column, parent, referenced) in enumerate(t.references)
        ],
        "ColumnsV(DatabaseName, TableName, ColumnId, ColumnName, ColumnType, ColumnLength, Nullable, CharType, DecimalTotalDigits, DecimalFractionalDigits, UpperCaseFlag, IdColType)": [
            [t.database, t.name, place, *([column.name] + [None] * 8 if t.is_view else column.row)]
            for t in tables
            for place, column in enumerate(t.columns)
        ],
    }
    for view, rows in views.items():
        if view.split("(")[0] in sql:
            dbc.execute(f"CREATE TABLE DBC.{view}")
            dbc.executemany(
                f"INSERT INTO DBC.{view.split('(')[0]} VALUES ({', '.join('?' * (view.count(',') + 1))})", rows
            )
    cursor = dbc.execute(sql, parameters)
    return as_text([each[0] for each in cursor.description], cursor)


def help_columns(table):
    return as_text(HELP_TITLES.split(","), [column.row for column in table.columns])


def as_text(names, rows):
    return {
        "columns": [[name, "VARCHAR"] for name in names],
        "rows": [[None if cell is None else str(cell) for cell in row] for row in rows],
    }
