import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import { fieldsFromArrow, fromRecordBatch } from "../../../packages/connectors/src/arrow/from-arrow.ts";
import { arrowSchema, toRecordBatch } from "../../../packages/connectors/src/arrow/to-arrow.ts";
import { LocalDatabase } from "../../../packages/executor/src/duckdb/database.ts";
import { Loader } from "../../../packages/executor/src/duckdb/loader.ts";

const engine = await LocalDatabase.open();
afterAll(() => engine.close());

/** SQL for a value of each type, from a random unsigned 64-bit `h`. */
const scalar = fc.constantFrom(
  (h) => `(${h} % 2 = 0)`,
  (h) => `(${h} % 256)::UTINYINT`,
  (h) => `((${h} % 65536)::INT - 32768)::SMALLINT`,
  (h) => `((${h} >> 32)::BIGINT - 2147483648)::INTEGER`,
  (h) => `(${h}::HUGEINT - 9223372036854775808)::BIGINT`,
  (h) => h,
  (h) => `((${h}::HUGEINT - 9223372036854775808) * 9999999999)::DECIMAL(38,0)`,
  ...[4, 9, 18, 30].map((digits) => (h) => `(((${h} % 1999)::INT - 999) * 0.1)::DECIMAL(${digits},1)`),
  (h) => `(${h} / 7)::FLOAT`,
  (h) => `(${h} / -3)`,
  (h) => `repeat('é😀x', (${h} % 5)::INT) || repeat('y', (${h} % 14)::INT)`,
  (h) => `repeat('long', (${h} % 3000)::INT)`,
  (h) => `unhex(repeat('00ff', (${h} % 12)::INT))`,
  (h) => `DATE '1970-01-01' + ((${h} % 2000000)::INT - 1000000)`,
  (h) => `make_timestamp((${h} >> 8)::BIGINT - 9999999999999999)`,
  (h) => `(TIME '00:00' + to_microseconds((${h} % 86400000000)::BIGINT))`,
  (h) => `(to_months((${h} % 99)::INT) - to_days((${h} % 77)::INT) + to_microseconds((${h} % 999999999999)::BIGINT))`,
  (h) => `md5(${h}::VARCHAR)::UUID`,
);
const nullable = (make) => (h) => `CASE WHEN ${h} % 5 <> 0 THEN ${make(`hash(${h})`)} END`;
let lambdas = 0;
const { value } = fc.letrec((tie) => ({
  value: fc.oneof({ maxDepth: 2 }, scalar, scalar.map(nullable), tie("list"), tie("struct"), tie("map")),
  list: tie("value").map((item) =>
    nullable((h) => `list_transform(range((${h} % 4)::INT), lambda x${++lambdas}: ${item(`hash(${h}, x${lambdas})`)})`),
  ),
  struct: fc
    .tuple(tie("value"), tie("value"))
    .map(([a, b]) => nullable((h) => `{'a': ${a(h)}, 'b c': ${b(`hash(${h}, 1)`)}}`)),
  map: tie("value").map((item) =>
    nullable((h) => `MAP {'k': ${item(h)}, 'another long key': ${item(`hash(${h}, 2)`)}}`),
  ),
}));

test("any column survives DuckDB, a batch, Arrow, a slice, a batch and DuckDB again", async () => {
  const sizes = fc.constantFrom(1, 7, 64, 2047, 2049, 5000);
  const property = fc.asyncProperty(
    fc.array(value, { minLength: 1, maxLength: 3 }),
    sizes,
    fc.nat(9),
    async (makers, size, cut) => {
      const connection = await engine.connect();
      const [source, copy] = [engine.newTableName(), engine.newTableName()];
      await connection.run(
        `CREATE TABLE ${source} AS SELECT i, ${makers.map((make, index) => `${make(`hash(i, ${index})`)} AS v${index}`)} FROM range(${size}) t(i)`,
      );
      const fields = await connection.fields(`FROM ${source}`);
      const schema = arrowSchema(fields);
      const loader = await Loader.create(engine, copy, fieldsFromArrow(schema.fields));
      await loader.fill(async () => {
        for await (const batch of connection.stream(`FROM ${source}`)) {
          const whole = toRecordBatch(batch, fields, schema);
          for (const piece of [whole.slice(0, cut), whole.slice(cut)])
            loader.append(fromRecordBatch(piece, fieldsFromArrow(schema.fields)));
        }
      });
      const asText = (table) => connection.rows(`SELECT CAST(COLUMNS(*) AS VARCHAR) FROM ${table} ORDER BY ${table}.i`);
      expect(JSON.stringify(await asText(copy))).toBe(JSON.stringify(await asText(source)));
      await connection.close();
    },
  );
  await fc.assert(property, { seed: 20_260_101, numRuns: 120, endOnFailure: true });
});
