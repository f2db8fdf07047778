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
