import { createTable } from "../../support/tables.js";

/** Values on which systems are known to disagree. */
export const VALUES = {
  k: [0, 1, 1, 2, 2, 3, 4, 5, 7, -1, -3],
  s: [0, 1, -1, 2, 7, 100, -100, 32767, -32768],
  n: [
    "0",
    "1",
    "2",
    "3",
    "-7",
    "42",
    "2147483647",
    "-2147483648",
    "9007199254740993",
    "9223372036854775807",
    "-9223372036854775807",
  ],
  d: [
    "0.00",
    "1.00",
    "2.00",
    "0.10",
    "-0.50",
    "1.50",
    "2.50",
    "-2.50",
    "12.35",
    "1234.56",
    "99999999.99",
    "-99999999.99",
  ],
  f: ["0e0", "1e0", "2e0", "0.5e0", "-0.5e0", "1.5e0", "2.5e0", "-2.5e0", "0.125e0", "1024.75e0", "3e0", "-7e0"],
  t: [
    "",
    " ",
    "a",
    "A",
    "a ",
    " a",
    "ab",
    "AB",
    "Ab",
    "b",
    "B",
    "á",
    "é",
    "É",
    "ß",
    "ss",
    "z",
    "Z",
    "_",
    "a_",
    "a%",
    "%",
    "a\\b",
    "it's",
    "日本",
    "😀",
    "ｚ",
    "a\t",
    "10",
    "9",
  ],
  c: ["", "a", "A", "a ", "ab", "AB", "b", "é", "z", " a", "_"],
  dt: [
    "0001-01-01",
    "1969-12-31",
    "1970-01-01",
    "2000-02-29",
    "2020-01-31",
    "2020-02-29",
    "2020-12-31",
    "2021-01-01",
    "2021-01-03",
    "2021-03-31",
    "9999-12-31",
  ],
  ts: [
    "1969-12-31 23:59:59.999999",
    "1970-01-01 00:00:00",
    "2020-01-31 00:00:00",
    "2020-02-29 12:30:45.5",
    "2020-12-31 23:59:59.999999",
    "2021-01-01 00:00:00",
    "2021-03-28 01:30:00",
    "9999-12-31 23:59:59",
  ],
  b: [true, false],
};

export const COLUMNS = {
  id: "int",
  k: "int",
  s: "smallint",
  n: "bigint",
  d: "decimal",
  f: "double",
  t: "text",
  c: "char",
  dt: "date",
  ts: "timestamp",
  b: "boolean",
};
/** More columns, for the random queries alone. */
export const WIDE_COLUMNS = { w: "widedecimal", u: "unsignedint", r: "float", tm: "time", tz: "instant" };
export const WIDE_VALUES = {
  w: ["0.000000", "1.000000", "2.500000", "-0.000001", "0.333333", "1234.560000", "-98765432.123456"],
  u: [0, 1, 2, 7, 255, 2147483648, 4294967295],
  r: ["0e0", "1e0", "0.5e0", "-2.5e0", "0.125e0", "16777216e0", "1024.75e0"],
  tm: ["00:00:00", "00:00:00.000001", "01:30:00", "12:30:45.5", "23:59:59.999999"],
  tz: [
    "1970-01-02 00:00:00",
    "2020-01-31 00:00:00",
    "2020-02-29 12:30:45.5",
    "2020-12-31 23:59:59.999999",
    "2021-03-28 01:30:00",
  ],
};
export const TABLE_SIZES = { many: 48, more: 14, few: 4, none: 0 };

export async function createFuzzTables(world, systems, random, { wide = false } = {}) {
  const [columns, choices] = wide
    ? [
        { ...COLUMNS, ...WIDE_COLUMNS },
        { ...VALUES, ...WIDE_VALUES },
      ]
    : [COLUMNS, VALUES];
  for (const [name, size] of Object.entries(TABLE_SIZES)) {
    const row = (id) => [
      id,
      ...Object.values(choices).map((values) => (random.chance(0.15) ? null : random.pick(values))),
    ];
    await createTable(
      world,
      systems,
      name,
      columns,
      Array.from({ length: size }, (_, id) => row(id)),
      { indexed: name === "many" ? ["k", "t", "c", "dt"] : [] },
    );
  }
}
