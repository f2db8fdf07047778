// Random values of every type go from each system to each other one and back.
import { afterAll, beforeAll, expect, test } from "vitest";
import { seeded } from "../support/random.js";
import { everySystem, teradata, useWorld, WITH_TERADATA } from "../support/world.js";

const world = useWorld({ beforeAll, afterAll }, undefined, WITH_TERADATA);
const SYSTEMS = [...everySystem(), ...teradata()];
const ROWS = 12;

function generators(random) {
  const digits = (least, most) => random.times(least, most, () => random.int(0, 9)).join("");
  const whole = (bits, signed) => () =>
    (signed ? BigInt.asIntN : BigInt.asUintN)(bits, BigInt(digits(40, 40)) >> BigInt(random.pick([0, 0, 128])));
  const two = (most, least = 0) => String(random.int(least, most)).padStart(2, "0");
  const date = (first = 1) => `${String(random.int(first, 9998)).padStart(4, "0")}-${two(12, 1)}-${two(28, 1)}`;
  const time = () => `${two(23)}:${two(59)}:${two(59)}.${digits(1, 6)}`;
  const hex = (count) => random.times(count, count, () => random.int(0, 15).toString(16)).join("");
  const text = () => random.times(0, 9, () => random.pick([..."aZ 0'\"\\,%{}?\n\té日😀"])).join("");
  const decimal = (precision, scale) => () =>
    `${random.pick(["", "-"])}0${digits(0, precision - scale)}.${digits(0, scale)}0`;
  return {
    BOOLEAN: () => random.chance(0.5),
    ...{
      TINYINT: whole(8, true),
      SMALLINT: whole(16, true),
      INTEGER: whole(32, true),
      BIGINT: whole(64, true),
      HUGEINT: whole(120, true),
    },
    ...{ UTINYINT: whole(8), USMALLINT: whole(16), UINTEGER: whole(32), UBIGINT: whole(64) },
    ...{ "DECIMAL(4,4)": decimal(4, 4), "DECIMAL(15,2)": decimal(15, 2), "DECIMAL(38,10)": decimal(38, 10) },
    FLOAT: () => `${digits(1, 7)}e${random.int(-20, 20)}`,
    DOUBLE: () => `-${random.int(1, 9)}${digits(1, 17)}e${random.int(-200, 200)}`,
    VARCHAR: text,
    BLOB: () => random.times(0, 9, () => `\\x${hex(2)}`).join(""),
    DATE: date,
    TIME: time,
    TIMESTAMP: () => `${date()} ${time()}`,
    TIMESTAMPTZ: () => `${date(1600)} ${time()}+05:30`,
    INTERVAL: () => `${random.int(-30, 30)} months ${random.int(-400, 400)} days ${time()}`,
    UUID: () => [8, 4, 4, 4, 12].map(hex).join("-"),
    JSON: () => JSON.stringify({ a: [text(), random.int(0, 99)] }),
  };
}

const pairs = SYSTEMS.flatMap((from) => SYSTEMS.filter((to) => to !== from).map((to) => [from, to]));

test.each(pairs.map((pair, seed) => [...pair, seed]))("%s to %s and back", async (from, to, seed) => {
  const random = seeded(seed);
  const kinds = Object.entries(generators(random));
  const cell = ([type, make]) =>
    `CAST(${random.chance(0.1) ? "NULL" : `'${String(make()).replaceAll("'", "''")}'`} AS ${type})`;
  const values = `(VALUES ${Array.from({ length: ROWS }, (_, id) => `(${id}, ${kinds.map(cell)})`)}) v(id, ${kinds.map((_, index) => `c${index}`)})`;
  const [first, second] = [`{${from}}.a${seed}`, `{${to}}.b${seed}`];
  await world.run(
    `CREATE TABLE ${first} AS FROM ${values}; CREATE TABLE ${second} AS FROM ${first}; INSERT OVERWRITE ${first} FROM ${second}`,
  );
  // A system that lacks a type holds it in a wider one, or as text.
  const asTyped = (relation) =>
    `SELECT ${kinds.map(([type], index) => `CAST(CAST(c${index} AS ${type}) AS VARCHAR) AS c${index}`)} FROM ${relation} ORDER BY id`;
  const expected = await world.reference.text(asTyped(values));
  for (const table of [first, second])
    expect(await world.rows(asTyped(table), { options: { pushDownPredicate: false } })).toEqual(expected);
});

/** The type that each system's new column reads back as. None refuses them. */
const NESTED = {
  "INTEGER[]": ["[1, NULL]", { pg: "INTEGER[]", my: "JSON", lite: "JSON", files: "INTEGER[]", td: "VARCHAR" }],
  "STRUCT(a INTEGER, b VARCHAR)": [
    "{a: 1, b: 'x, y'}",
    { pg: "JSON", my: "JSON", lite: "JSON", files: "STRUCT(a INTEGER, b VARCHAR)", td: "VARCHAR" },
  ],
  "MAP(VARCHAR, INTEGER)": [
    "MAP {'k': 1}",
    { pg: "JSON", my: "JSON", lite: "JSON", files: "MAP(VARCHAR, INTEGER)", td: "VARCHAR" },
  ],
};

test.each(SYSTEMS)("nested types survive in %s", async (system) => {
  for (const [index, [type, [value, heldAs]]] of Object.entries(NESTED).entries()) {
    const table = `{${system}}.nested${index}`;
    await world.run(`CREATE TABLE ${table} AS SELECT ${value}::${type} AS odd`);
    expect(await world.rows(`SELECT typeof(odd), CAST(odd AS ${type}) = ${value}::${type} FROM ${table}`)).toEqual([
      [heldAs[system], "true"],
    ]);
  }
});
