// Parquet and Arrow files, and partition folders, as pyarrow, pandas and polars write them.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { hasFileTools, runFileTools } from "../../support/file-tools.js";
import { saveFiles } from "../../support/saved-files.js";
import { NO_SERVERS, useWorld } from "../../support/world.js";

const FILES = `
import numpy as np, pandas as pd, polars as pl
def put(path, **columns):
    os.makedirs(os.path.dirname(path) or ".", exist_ok=True)
    pq.write_table(pa.table(columns), path)
def arrow(path, table, new=ipc.new_file):
    with new(path, table.schema) as writer: writer.write_table(table)
span, ms, big = dt.timedelta(seconds=90), pa.duration("ms"), decimal.Decimal("1.5")

put("spans.parquet", **{unit: pa.array([-span], pa.duration(unit)) for unit in ["s", "ms", "us", "ns"]},
    l=pa.array([[span, None]], pa.list_(ms)), m=pa.array([[(1, span)]], pa.map_(pa.int64(), ms)),
    st=pa.array([{"n": 1, "d": span}], pa.struct([("n", pa.int64()), ("d", ms)])),
    none=pa.array([None], pa.struct([("d", ms)])))
pd.DataFrame({"d": [span]}).to_parquet("pandas.parquet")
pl.DataFrame({"d": [span]}).write_parquet("polars.parquet")
put("units/a.parquet", d=pa.array([span], ms))
put("units/b.parquet", d=pa.array([span], pa.duration("s")))
put("odd.parquet", id=[1], fine=pa.array([1], pa.duration("ns")), wide=pa.array([big], pa.decimal256(45, 5)),
    nested=pa.array([[{"v": big}]], pa.list_(pa.struct([("v", pa.decimal256(76, 38))]))),
    period=pa.array(pd.Series(pd.period_range("2024-01", periods=1, freq="M"))))
put("fine.parquet", narrow=pa.array([big], pa.decimal256(20, 5)), half=np.array([1.5], "float16"),
    plain=pa.array([1], pa.timestamp("ns")), zoned=pa.array([1001], pa.timestamp("ns", "UTC")))

put("grown/a.parquet", id=pa.array([1], pa.int32()), n=[1], s=[{"a": 1}], late=[None], l=[[]], t=[1])
put("grown/b.parquet", ID=[2], n=[1.5], s=[{"b": "x", "a": 2}], late=[dt.date(2024, 1, 2)], l=[[True]], t=["x"], extra=[1])
put("clash/a.parquet", n=[2**53 + 1], at=[dt.datetime(2024, 1, 1)], flag=[True], d=[span])
put("clash/b.parquet", n=[1.5], at=pa.array([0], pa.timestamp("us", "UTC")), flag=[2], d=[span])

values = ["null", "NULL", "007", "a=b/c", "100%", "%41", "é ü+", "", None]
for table, key in [("spaced", "order date"), ("plain", "k"), ("accented", "año (%)")]:
    pq.write_to_dataset(pa.table({"n": range(len(values)), key: values}), table, partition_cols=[key])
pl.DataFrame({"n": [1, 2], "k": ["1", "2"], "b": [True, False]}).write_parquet("twice", partition_by=["k", "b"])
put("coarse/d=2024-01-01/a.parquet", id=[1], d=[dt.datetime(2024, 1, 1, 10)])
put("coarse/d=2024-01-02/a.parquet", id=[2])
put("named/k=null/a.parquet", filename=["mine"])
for table, key in [("pruned", "k"), ("looked_up", "order date")]:
    for value in [1, 2]: put(f"{table}/{key}={value}/a.parquet", n=[value])
    with open(f"{table}/{key}=2/a.parquet", "r+b") as spoilt: spoilt.write(b"PAR1" + b"\\xff" * 40)
put("bucketed/k=1/000000_0", id=[1])
open("bucketed/k=1/000001_0", "w").close()

arrow("twins.arrow", pa.Table.from_arrays([pa.array([1]), pa.array(["x"]), pa.array([2.5]),
    pa.StructArray.from_arrays([pa.array([1]), pa.array([2])], ["a", "a"])], names=["a", "a", "A", ""]))
rich = pa.table({"n": [1, None, 3], "s": ["é", None, "long enough not to be inline"], "l": [[1], [], None], "b": [True, False, None],
    "d": pa.array(["x", "y", "x"]).dictionary_encode(), "st": [{"a": 1}, None, {"a": 2}], "z": [None] * 3,
    "m": pa.array([[("k", 1)], None, []], pa.map_(pa.string(), pa.int8())), "f": pa.array([[1, 2]] * 3, pa.list_(pa.int8(), 2)),
    "x": pa.array([big] * 3), "i": pa.array([span] * 3)})
arrow("whole.arrow", rich)
arrow("streamed.arrows", rich, ipc.new_stream)
pl.from_arrow(rich).write_ipc("viewed.arrow")
feather.write_feather(rich, "packed.feather")
pd.DataFrame({"p": pd.period_range("2024-01", periods=1, freq="M")}).to_feather("months.feather", compression="uncompressed")
`;

const world = useWorld(
  { beforeAll, afterAll },
  ({ files }) => hasFileTools && runFileTools(files.path, FILES),
  NO_SERVERS,
);
const texts = (table, order = "") => world.rows(`SELECT CAST(COLUMNS(*) AS VARCHAR) FROM {files}.${table} ${order}`);
const noticesOf = async (table) => (await world.run(`SELECT count(*) FROM {files}.${table}`)).notices.join("\n");

describe.runIf(hasFileTools)("Parquet", () => {
  test("durations are intervals, in every unit and at any depth", async () => {
    expect(await texts("spans")).toEqual([
      [...Array(4).fill("-00:01:30"), "['00:01:30', NULL]", "{1='00:01:30'}", "{'n': 1, 'd': '00:01:30'}", null],
    ]);
    for (const table of ["pandas", "polars", "units"])
      expect(await world.rows(`SELECT DISTINCT d FROM {files}.${table}`)).toEqual([["00:01:30"]]);
  });

  test.each([
    ["fine", "a duration that cannot be counted in microseconds"],
    ["wide", "decimals of 45 digits"],
    ["nested", "decimals of 76 digits"],
    ["period", "periods of pandas"],
  ])("the column %s is refused, and the others are read", async (column, reason) => {
    const message = `Column ${column} of UDC.Hive.test.db.odd holds ${reason}`;
    await expect(world.rows(`SELECT ${column} FROM {files}.odd`)).rejects.toThrow(message);
    await expect(world.rows(`SELECT id FROM {files}.odd WHERE CAST(${column} AS VARCHAR) > ''`)).rejects.toThrow(
      message,
    );
    expect(await world.rows("SELECT id FROM {files}.odd")).toEqual([["1"]]);
  });

  test("rarer types are exact, or say that they are not", async () => {
    expect(await texts("fine")).toEqual([
      ["1.50000", "1.5", "1970-01-01 00:00:00.000000001", "1970-01-01 00:00:00.000001+00"],
    ]);
    expect(await noticesOf("fine")).toMatch(/^Column zoned of .* is read to the microsecond\.$/);
  });

  test("files with different schemas are joined by name, and no value changes", async () => {
    expect(await texts("grown", "ORDER BY id")).toEqual([
      ["1", "1.0", "{'a': 1, 'b': NULL}", null, "[]", "1", null],
      ["2", "1.5", "{'a': 2, 'b': x}", "2024-01-02", "[true]", "x", "1"],
    ]);
    expect(await noticesOf("grown")).toMatch(/^Column t of .* is BIGINT in .*a\.parquet.* read as text\.$/);
    for (const column of ["n", '"at"', "flag"])
      await expect(world.rows(`SELECT ${column} FROM {files}.clash`)).rejects.toThrow(
        /a\.parquet.*a value would change/,
      );
  });
});

describe.runIf(hasFileTools)("partition folders", () => {
  test.each([
    ["spaced", "order date"],
    ["plain", "k"],
    ["accented", "año (%)"],
  ])("%s has the column %s, with every value as it was", async (table, key) => {
    const values = ["null", "NULL", "007", "a=b/c", "100%", "%41", "é ü+", "", null];
    expect((await world.rows(`SELECT "${key}" FROM {files}.${table} ORDER BY n`)).flat()).toEqual(values);
    expect(
      await world.rows(`SELECT n FROM {files}.${table} WHERE "${key}" = 'null' OR "${key}" IS NULL ORDER BY n`),
    ).toEqual([["0"], ["8"]]);
  });

  test("a column that the files hold too keeps their type and values", async () => {
    expect(await (await world.run("FROM {files}.twice ORDER BY n")).rows()).toEqual([
      { n: 1n, k: "1", b: true },
      { n: 2n, k: "2", b: false },
    ]);
    expect(await noticesOf("twice")).toBe("");
    expect(await texts("coarse", "ORDER BY id")).toEqual([
      ["1", "2024-01-01 10:00:00"],
      ["2", "2024-01-02 00:00:00"],
    ]);
    expect(await noticesOf("coarse")).toMatch(/other values of d than their folders name/);
  });

  test.each([
    ["pruned", "k"],
    ["looked_up", "order date"],
  ])("a filter on %s leaves the rows of other folders unread", async (table, key) => {
    expect(await world.rows(`SELECT n FROM {files}.${table} WHERE "${key}" = 1`)).toEqual([["1"]]);
    await expect(world.rows(`SELECT n FROM {files}.${table} WHERE "${key}" = 2`)).rejects.toThrow();
  });

  test("a column called filename, and an empty bucket, do no harm", async () => {
    expect(await texts("named")).toEqual([["mine", "null"]]);
    expect(await texts("bucketed")).toEqual([["1", "1"]]);
  });
});

test("partitions that no library would write are read as they are spelled, or refused", async () => {
  const row = "n\n1\n";
  saveFiles(world.folder, {
    "k=above/db/t/a%3Db=50%/K=x=y/a.csv": row,
    "k=above/db/t/a%3Db=%E9%20/k=01/a.csv": row,
    "k=above/db/stray/k=1/a.csv": row,
    "k=above/db/stray/a.csv": row,
  });
  await world.inSession(
    async (run) => {
      expect(await (await run("FROM UDC.Hive.deep.db.t ORDER BY k")).rows()).toEqual([
        { n: 1n, "a=b": "%E9 ", k: "01" },
        { n: 1n, "a=b": "50%", k: "x=y" },
      ]);
      await expect(run("FROM UDC.Hive.deep.db.stray")).rejects.toThrow(/partitioned by k, but a\.csv is not/);
    },
    { "Hive.deep": { url: `file:${join(world.folder, "k=above")}` } },
  );
});

describe.runIf(hasFileTools)("Arrow", () => {
  const bytesOf = (name) => readFileSync(join(world.files.path, name));
  // Arrow's metadata is FlatBuffers: offsets lead to tables, and each table has a layout that says where its members are.
  const follow = (bytes, offset) => offset + bytes.readUInt32LE(offset);
  const layoutOf = (bytes, table) => table - bytes.readInt32LE(table);
  const memberOf = (bytes, table, place) => table + bytes.readUInt16LE(layoutOf(bytes, table) + 4 + 2 * place);
  const readAs = (bytes) => {
    saveFiles(world.files.path, { "changed.arrow": bytes });
    return world.rows("SELECT hash(t) FROM {files}.changed AS t");
  };

  test("columns of one name keep their own values", async () => {
    expect(await (await world.run("FROM {files}.twins")).rows()).toEqual([
      { a: 1n, a_1: "x", A_2: 2.5, column3: { a: 1n, a_1: 2n } },
    ]);
  });

  test("a file, a stream and polars' views read alike", async () => {
    const rows = await texts("whole");
    expect(rows[0]).toEqual(["1", "é", "[1]", "true", "x", "{'a': 1}", null, "{k=1}", "[1, 2]", "1.5", "00:01:30"]);
    expect(await texts("streamed")).toEqual(rows);
    expect(await world.rows("SELECT s, d FROM {files}.viewed")).toEqual(rows.map((row) => [row[1], row[4]]));
  });

  test("a compressed file is refused before a write can replace it", async () => {
    await expect(world.run("INSERT OVERWRITE {files}.packed (n) VALUES (1)")).rejects.toThrow(
      /packed\.feather.*compressed/,
    );
  });

  test("periods are refused, rather than read as counts", async () => {
    await expect(texts("months")).rejects.toThrow(/p holds periods of pandas/);
  });

  test("a file whose batch has a layout of negative size is refused", async () => {
    const bytes = bytesOf("whole.arrow");
    const footer = bytes.length - 10 - bytes.readInt32LE(bytes.length - 10);
    const start = Number(bytes.readBigInt64LE(follow(bytes, memberOf(bytes, follow(bytes, footer), 3)) + 4));
    bytes[layoutOf(bytes, follow(bytes, start + 8)) + 1] = 0xff;
    await expect(readAs(bytes)).rejects.toThrow(/changed\.arrow.*damaged/);
  });

  test("a big-endian file is refused", async () => {
    // pyarrow leaves out the default, so the schema's entry for it is pointed at a byte that is not zero.
    const bytes = bytesOf("streamed.arrows");
    const layout = layoutOf(bytes, follow(bytes, memberOf(bytes, follow(bytes, 8), 2)));
    bytes.writeUInt16LE(bytes.readUInt16LE(layout + 6), layout + 4);
    await expect(readAs(bytes)).rejects.toThrow(/changed\.arrow.*big-endian/);
  });

  test.each(["whole.arrow", "streamed.arrows"])("%s, cut short or damaged, never hangs or loses rows", async (name) => {
    const bytes = bytesOf(name);
    for (let length = 0; length < bytes.length; length += 101)
      await expect(readAs(bytes.subarray(0, length))).rejects.toThrow(/changed\.arrow is not/);
    for (let offset = 0; offset < bytes.length; offset += 67) {
      const damaged = Buffer.from(bytes).fill(0x7f, offset, offset + 1);
      const outcome = await readAs(damaged).then(
        ({ length }) => length,
        ({ code }) => code,
      );
      expect([3, "SOURCE_FAILED", "UNSUPPORTED", "VALUE_DOES_NOT_FIT"], `byte ${offset}`).toContain(outcome);
    }
  });
});
