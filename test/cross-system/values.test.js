import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { POSTGRES_TYPES, VALUE_CASES } from "../support/value-cases.js";
import { databases, useWorld } from "../support/world.js";

const world = useWorld({ beforeAll, afterAll }, ({ pg }) => pg.run(POSTGRES_TYPES));
let tables = 0;

/** What became of a write: "stored", "refused" if its error names the column, or else the error. */
const outcome = (writing) =>
  writing.then(
    () => "stored",
    ({ message }) => (/\bamount\b/.test(message) ? "refused" : message),
  );

describe.each(databases())("%s", (system) => {
  test.each(VALUE_CASES[system])(
    "$type stores what it can hold, and refuses the rest",
    async ({ type, stores, refuses }) => {
      const table = `t${++tables}`;
      await world[system].run(`CREATE TABLE ${table} (id int, amount ${type})`);
      const values = [...stores.map(([value]) => value), ...refuses];
      const outcomes = [];
      for (const [id, value] of values.entries())
        outcomes.push([value, await outcome(world.run(`INSERT INTO {${system}}.${table} SELECT ${id}, ${value}`))]);
      expect(outcomes).toEqual(values.map((value, id) => [value, id < stores.length ? "stored" : "refused"]));
      expect((await world[system].run(`SELECT amount FROM ${table} ORDER BY id`)).flat()).toEqual(
        stores.map(([, printed]) => printed),
      );
    },
  );
});

/** The native type of a source column, its value, the type of a target in the same system, and what that then prints. */
const WITHIN = {
  pg: [
    ["numeric(9,3)", "1.239", "money", undefined],
    ["numeric(9,3)", "1.23", "money", "$1.23", "stays"],
    ["money", "1.23", "money", "$1.23", "stays"],
    ["numeric(9,3)", "1.239", "numeric", "1.239", "stays"],
    ["numeric(40,3)", "1.239", "numeric(40,2)", undefined],
    ["float8", "0.12345678901234568", "numeric", "0.12345678901234568"],
    ["interval", "'1.6 s'", "interval(0)", undefined],
    ["timestamp[]", "'{2020-01-01 00:00:00.6}'", "timestamp(0)[]", undefined],
    ["mood[]", "'{sad}'", "mood[]", "{sad}", "stays"],
    ["inet[]", "'{::1}'", "text[]", "{::1}"],
    ["text", "'abc'", '"char"', undefined],
    ["text", "'a '", "char(3)", undefined],
    ["text", "'a'", "char(3)", "a  ", "stays"],
    ["json", '\'{"a":1,"a":2}\'', "jsonb", undefined],
    ["jsonb", "'[1]'", "jsonb", "[1]", "stays"],
    ["item", "'(1,a,t)'", "item", "(1.00,a,t)"],
  ],
  my: [
    ["double", "1.239", "double(8,2)", undefined],
    ["double(8,2)", "1.14", "double(8,2)", "1.14", "stays"],
    ["smallint", "24", "year", undefined],
    ["enum('2')", "'2'", "enum('10','20')", undefined],
    ["enum('b','a')", "'a'", "enum('b','a')", "a", "stays"],
    ["varchar(3)", "'a '", "char(3)", undefined],
    ["varchar(3) CHARACTER SET utf8mb4", "'é'", "char(3) CHARACTER SET latin1", "é", "stays"],
    ["text CHARACTER SET utf8mb4", "concat(repeat('é', 127), '  ')", "tinytext CHARACTER SET utf8mb4", undefined],
    ["timestamp NULL", "NULL", "timestamp NOT NULL", undefined],
    ["timestamp NULL", "'2020-01-01'", "timestamp NOT NULL", "2020-01-01 00:00:00", "stays"],
    ["int", "NULL", "int AUTO_INCREMENT UNIQUE", undefined],
    ["decimal(60,3)", "1.239", "decimal(60,2)", undefined],
  ],
  lite: [
    ["TEXT", "'007'", "NUM", undefined],
    ["TEXT", "'007'", "", "007", "stays"],
  ],
};

describe.each(databases())("within %s", (system) => {
  test.each(WITHIN[system])("%s %s into %s", async (from, value, to, printed, stays) => {
    const [source, target] = [`t${++tables}`, `t${++tables}`];
    await world[system].run(
      `CREATE TABLE ${source} (v ${from}); INSERT INTO ${source} VALUES (${value}); CREATE TABLE ${target} (amount ${to})`,
    );
    const writing = world.plan(`ANALYZE INSERT INTO {${system}}.${target} FROM {${system}}.${source}`);
    expect(await outcome(writing)).toBe(printed === undefined ? "refused" : "stored");
    expect(await world[system].run(`SELECT amount FROM ${target}`)).toEqual(printed === undefined ? [] : [[printed]]);
    if (stays === "stays") expect(await writing).toContain("by INSERT … SELECT within");
  });
});

test.each(databases())("rows that a program gives are checked for %s", async (system) => {
  await world[system].run("CREATE TABLE given (amount decimal(10,2))");
  const write = (amount) => outcome(world.braid.dataset.write(world.sql(`{${system}}.given`), [{ amount }]));
  expect([await write("1.5e-3"), await write(1.239), await write(1.25)]).toEqual(["refused", "refused", "stored"]);
});
