// What a write to files does not touch stays as it was, or the write is refused.
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { connect } from "braidsql";
import fc from "fast-check";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { hasFileTools, runFileTools } from "../../support/file-tools.js";
import { contentsOf, saveFiles } from "../../support/saved-files.js";

const root = mkdtempSync(join(tmpdir(), "test-file-writes-"));
const braid = await connect({ systems: { "F.l": { url: `file:${root}` } } });
afterAll(() => braid.close().then(() => rmSync(root, { recursive: true })));

const UPSERT = { "gimel.jdbc.insertStrategy": "upsert", "gimel.jdbc.update.whereColumns": "id" };

/** A database, in which `T` stands for the table `t`. */
function database(name, contents = {}) {
  const folder = join(root, name);
  saveFiles(folder, contents);
  const run = (sql, options) => braid.executeBatch(sql.replace(/\bT\b/g, `UDC.F.l.${name}.t`), { options });
  return {
    folder,
    run,
    rows: async (sql, options) =>
      (await (await run(sql, options)).rows()).map((row) => Object.values(row).map(String).join("|")),
    bytes: (file) => readFileSync(join(folder, file)),
    async refuses(sql, options, message) {
      const before = contentsOf(folder);
      await expect(run(sql, options)).rejects.toThrow(message);
      expect(contentsOf(folder)).toEqual(before);
    },
  };
}
let made = 0;
const holding = (contents) => database(`db${made++}`, contents);

const ODD = ",id,code,price,at\n0,1,1E5,10.50,2024-01-01T10:00:00+02:00\n";
const TITLED = '\ufeffSales;;\r\n\r\nid;"Net  price";day\r\n1;1.234,50;31.01.2024\r\n;;\r\n2;"7,00";01.02.2024';
const LINE = '{"id": 1, "sku": "10-11-12", "acct": 12345678901234567890123, "o": {"id": 2, "s": "\\u00e9,}"}}';

test.each([
  ["an upsert adds to CSV", "t.csv", ODD, "INSERT INTO T (id) VALUES (2)", UPSERT, `${ODD},2,,,\n`],
  [
    "an update sets one field",
    "t.csv",
    ODD,
    "INSERT INTO T (id, price) VALUES (1, 9.5)",
    UPSERT,
    ODD.replace("10.50", "9.5"),
  ],
  [
    "an overwrite keeps the header",
    "t.csv",
    ODD,
    "INSERT OVERWRITE T (id) VALUES (2)",
    {},
    ",id,code,price,at\n,2,,,\n",
  ],
  [
    "a title, a mark, empty rows and line ends stay",
    "t.csv",
    TITLED,
    "INSERT INTO T VALUES (2, 8.25, '2024-03-04'), (3, NULL, '2024-03-05')",
    UPSERT,
    `${TITLED.replace('"7,00";01.02', '"8,25";04.03')}\r\n3;;05.03.2024\r\n`,
  ],
  [
    "a key is matched by value",
    "t.csv",
    "id,s\n1.50,a\n2.0,b\n",
    "INSERT INTO T VALUES (2, 'c')",
    UPSERT,
    "id,s\n1.50,a\n2.0,c\n",
  ],
  [
    "each row of a key is set",
    "t.tsv",
    "id\ts\n1\ta\n1\tb\n",
    "INSERT INTO T VALUES (1, '')",
    UPSERT,
    'id\ts\n1\t""\n1\t""\n',
  ],
  [
    "Spark's escapes stay",
    "t.csv",
    'id,s\n1,"a\\"b"\n2,c\n',
    `INSERT INTO T VALUES (2, 'd"\\')`,
    UPSERT,
    'id,s\n1,"a\\"b"\n2,"d\\"\\\\"\n',
  ],
  ["no header is added", "t.csv", "1,a\n2,b\n", "INSERT OVERWRITE T VALUES (3, 'c')", { "csv.header": false }, "3,c\n"],
  ["an upsert adds to JSON Lines", "t.jsonl", LINE, "INSERT INTO T (id) VALUES (2)", UPSERT, `${LINE}\n{"id":2}\n`],
  [
    "an update sets one member, or adds it",
    "t.jsonl",
    `\ufeff${LINE}\r\n\r\n{ "id": 2 }\r\n`,
    "INSERT INTO T (id, sku) VALUES (1, NULL), (2, 'a\"b')",
    UPSERT,
    `\ufeff${LINE.replace('"10-11-12"', "null")}\r\n\r\n{ "id": 2,"sku":"a\\"b" }\r\n`,
  ],
  [
    "JSON gets every digit, and a key of only nulls any type",
    "t.ndjson",
    '{"id":1,"x":0.5,"n":null}\n',
    "INSERT INTO T VALUES (2, 12345678901234567890.123456789, [1])",
    {},
    '{"id":1,"x":0.5,"n":null}\n{"id":2,"x":12345678901234567890.123456789,"n":[1]}\n',
  ],
])("%s", async (_, file, before, sql, options, after) => {
  const db = holding({ [file]: before });
  await db.run(sql, options);
  expect(String(db.bytes(file))).toBe(after);
});

test.each([
  ["Windows-1252", "t.csv", (text) => Buffer.from(text.replaceAll("€", "\x80"), "latin1"), (bytes) => bytes],
  ["UTF-16", "t.csv", (text) => Buffer.from(`\ufeff${text}`, "utf16le"), (bytes) => bytes],
  ["big-endian UTF-16", "t.csv", (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(), (bytes) => bytes],
  ["gzip", "t.csv.gz", gzipSync, gunzipSync],
])("a file in %s stays in it", async (_, file, encode, plain) => {
  const db = holding({ [file]: encode("id,s\n1,é\n2,€") });
  await db.run("INSERT INTO T VALUES (3, 'ü')");
  await db.run("INSERT INTO T VALUES (1, '€è')", UPSERT);
  expect(plain(db.bytes(file))).toEqual(plain(encode("id,s\n1,€è\n2,€\n3,ü\n")));
});

test.each([
  [
    "a letter that its code page lacks",
    Buffer.from("id,s\n1,é\n", "latin1"),
    "(2, 'Ω')",
    {},
    /windows-1252, which has no "Ω"/,
  ],
  ["its text for NULL", "id,s\n1,a\n", "(2, 'n/a')", { "csv.nullValue": "n/a" }, /Column s .* cannot hold n\/a/],
  [
    "a year beyond its two digits",
    "id,d\n1,31-Jan-24\n",
    "(2, '1950-01-01')",
    { "csv.dateFormat": "%d-%b-%y" },
    /Column d .* cannot hold 1950/,
  ],
])("a CSV file refuses %s", (_, text, row, options, message) =>
  holding({ "t.csv": text }).refuses(`INSERT INTO T VALUES ${row}`, options, message),
);

test("in a folder, only the files with changed rows are written, each under its own header", async () => {
  const files = {
    "t/k=a/one.csv": "id,x\n1,1.50\n2,2.50\n",
    "t/k=b/two.csv": "x;id\n3.50;3\n",
    "t/k=b/zed.csv": "id,x\n4,4.50\n",
  };
  const db = holding(files);
  const { rowsAffected } = await db.run("INSERT INTO T VALUES (1, 1.5, 'b'), (3, 9.5, 'b'), (5, 5.5, 'c')", UPSERT);
  expect([rowsAffected, await db.rows("FROM T ORDER BY id")]).toEqual([
    3,
    ["1|1.5|b", "2|2.5|a", "3|9.5|b", "4|4.5|b", "5|5.5|c"],
  ]);
  const now = Object.entries(contentsOf(db.folder)).filter(([, text]) => text !== null);
  expect(
    Object.fromEntries(now.map(([name, text]) => [name.replace(/\.braid-\w+|(?<=part)-.*(?=\.csv)/, "*"), text])),
  ).toEqual({
    "t/k=a/one*.csv": "id,x\n2,2.50\n",
    "t/k=b/two*.csv": "x;id\n9.5;3\n",
    "t/k=b/zed.csv": files["t/k=b/zed.csv"],
    "t/k=b/part*.csv": "id,x\n1,1.5\n",
    "t/k=c/part*.csv": "id,x\n5,5.5\n",
  });
});

test("random records, across the reader's pieces, keep their bytes around an updated one", async () => {
  const text = fc.string({
    unit: fc.constantFrom("a", '"', ",", "\r\n", "é", "😀", " ", "x".repeat(9000)),
    maxLength: 12,
  });
  const quoted = (cell) => `"${cell.replaceAll('"', '""')}"`;
  const file = (cells) => `id,s,n\r\n${cells.map((cell, id) => `${id},${quoted(`s${cell}`)},0${id}\r\n`).join("")}`;
  const property = fc.asyncProperty(
    fc.array(text, { minLength: 8, maxLength: 40 }),
    fc.nat(),
    text,
    async (cells, pick, fresh) => {
      const [db, id] = [holding({ "t.csv": file(cells) }), pick % cells.length];
      await db.run(`INSERT INTO T (id, s) VALUES (${id}, 's${fresh}')`, {
        ...UPSERT,
        "csv.delimiter": ",",
        "csv.skipRows": 0,
      });
      expect(String(db.bytes("t.csv")) === file(cells.with(id, fresh))).toBe(true);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 12 });
});

test.each(["order date", "a=b", "50%", "größe", ".hidden", "_x", "a/b", "it's", 'say "x"', "c0", "null"])(
  "a partition column can be named %s",
  async (name) => {
    const [db, column] = [holding({ ".keep": "" }), `"${name.replaceAll('"', '""')}"`];
    await db.run(`CREATE TABLE T PARTITIONED BY (${column}) AS SELECT 1 AS id, 'null' AS ${column}`);
    await db.run("INSERT INTO T VALUES (2, 'é/ ='), (3, NULL), (4, '')");
    await db.run("INSERT INTO T VALUES (4, 'null')", UPSERT);
    expect(await db.rows(`SELECT id, ${column} IS NULL, ${column} FROM T ORDER BY id`)).toEqual([
      "1|false|null",
      "2|false|é/ =",
      "3|true|null",
      "4|false|null",
    ]);
  },
);

test("writers that each add to what they read lose no one's change", async () => {
  const db = holding({ "t.csv": "id,n\n1,0\n" });
  const attempts = await Promise.allSettled(
    [{}, UPSERT, {}, UPSERT].map((options) =>
      db.run(`INSERT ${options === UPSERT ? "INTO" : "OVERWRITE"} T SELECT id, n + 1 FROM T`, options),
    ),
  );
  const failures = attempts.flatMap(({ reason }) => reason?.message ?? []);
  expect(failures.filter((message) => !message.includes("another writer changed it"))).toEqual([]);
  expect([failures.length < 4, await db.rows("FROM T")]).toEqual([true, [`1|${4 - failures.length}`]]);
});

test("a partition that is there keeps its folder, however it is spelled", async () => {
  const db = holding({ "t/a%20b=x y/old.csv": "id\n1\n" });
  await db.run("INSERT INTO T VALUES (2, 'x y'), (3, 'z')");
  expect(readdirSync(join(db.folder, "t"))).toEqual(["a%20b=x y", "a%20b=z"]);
});

describe.runIf(hasFileTools)("files that pyarrow, pandas and polars wrote", () => {
  const SETUP = `import pandas as pd, polars as pl
def save(name, table, write=pq.write_table, file="t.parquet", **options):
    os.makedirs(os.path.dirname(f"{name}/{file}"), exist_ok=True)
    write(table, f"{name}/{file}", **options)
def stream(table, path):
    with ipc.new_stream(path, table.schema) as writer: writer.write_table(table)
frame = pd.DataFrame({"id": [1, 2], "td": pd.to_timedelta(["90s", "1s"]), "kind": pd.Categorical(["a", "b"]),
    "tz": pd.to_datetime(["2024-01-01 00:00:00.123456"] * 2).tz_localize("Europe/Paris").as_unit("us"),
    "ms": pd.to_datetime(["2024-01-01"] * 2).as_unit("ms"), "price": [decimal.Decimal("1.50")] * 2,
    "tags": [["x"], []]}, index=pd.Index(["r1", "r2"], name="key"))
rich = pa.Table.from_pandas(frame)
plain = pa.table({"id": [1, 2], "s": pa.array(["a", "b"], pa.large_string()),
    "tz": pa.array([0, 1], pa.timestamp("us", "Europe/Paris")), "kind": pa.array(pd.Categorical(["x", None], ["y", "x"]))}, metadata={"owner": "sales"})
save("pandas", rich, compression="zstd")
save("folder", rich, file="t/a.parquet")
save("streamed", plain, stream, "t.arrows")
save("feather", plain, feather.write_feather, "t.feather", compression="uncompressed")
save("nanos", pa.table({"id": [1], "v": pa.array([1], pa.timestamp("ns", "Europe/Paris"))}))
save("wide", pa.table({"id": [1], "v": pa.array([decimal.Decimal("1.5")], pa.decimal256(76, 38))}))
save("int96", pa.table({"id": [1], "v": pa.array([1], pa.timestamp("us"))}), file="t/a.parquet", use_deprecated_int96_timestamps=True)
save("required", pa.table({"id": [1], "v": [1]}, pa.schema([("id", pa.int64()), pa.field("v", pa.int64(), False)])))
save("date64", pa.table({"id": [1], "v": pa.array([1], pa.date64())}), stream, "t.arrows")
save("dated", pa.table({"id": [1], "d": [dt.datetime(2024, 1, 1, 10)]}), file="t/d=2024-01-01/a.parquet")
save("evolved", pa.table({"id": [1, 2]}), file="t/a.parquet")
save("evolved", pa.table({"id": [3], "v": ["c"]}), file="t/b.parquet")
save("summary", pa.table({"id": [1]}), file="t/a.parquet")
pq.write_metadata(pa.schema([("id", pa.int64())]), "summary/t/_metadata")
pl.DataFrame({"id": [1, 2], "k": ["a", "b"], "x": [1.5, 2.5]}).write_parquet("polars/t", partition_by="k", mkdir=True)`;
  beforeAll(() => runFileTools(root, SETUP));

  test("old rows keep their types, index, codec and metadata", async () => {
    for (const name of ["pandas", "folder"]) {
      await database(name).run("INSERT INTO T (id, kind, ms, key) VALUES (3, 'c', '2024-01-02 00:00:00.001', 'r3')");
      await database(name).run("INSERT INTO T (id, price) VALUES (2, 2.25), (4, 4)", UPSERT);
    }
    for (const name of ["streamed", "feather"]) {
      await database(name).run("INSERT INTO T VALUES (3, 'c', '2024-01-01 00:00:00+00', 'z')");
      await database(name).run("INSERT INTO T (id, s) VALUES (2, 'new'), (4, NULL)", UPSERT);
    }
    await database("polars").run("INSERT INTO T (id, k, x) VALUES (1, 'b', 9), (3, 'c', 3.5)", UPSERT);
    const check = `${SETUP.slice(0, SETUP.indexOf('save("pandas"'))}
pq.write_table(rich, "original.parquet")
original = pq.read_table("original.parquet")
for path in ["pandas/t.parquet", "folder/t"]:
    now = pq.read_table(path).sort_by("id")
    assert now.schema.equals(original.schema, check_metadata=True), now.schema
    assert now.slice(0, 1).to_pylist() == original.slice(0, 1).to_pylist()
    print(list(now.to_pandas().index[:3]), [str(price) for price in now["price"]], now["td"][1])
print(pq.read_metadata("pandas/t.parquet").row_group(0).column(0).compression)
for now in [ipc.open_stream("streamed/t.arrows").read_all(), ipc.open_file("feather/t.feather").read_all()]:
    assert now.schema.equals(plain.schema, check_metadata=True), now.schema
    print(now["s"].to_pylist(), now["tz"][1].value, now["kind"].to_pylist(), now["kind"].chunk(0).dictionary.to_pylist())
print(pl.read_parquet("polars/t").sort("id").rows())`;
    expect((await runFileTools(root, check)).split("\n")).toEqual([
      ...Array(2).fill("['r1', 'r2', 'r3'] ['1.50', '2.25', 'None', '4.00'] 0:00:01"),
      "ZSTD",
      ...Array(2).fill("['a', 'new', 'c', None] 1 ['x', None, 'z', None] ['y', 'x', 'z']"),
      "[(1, 'b', 9.0), (2, 'b', 2.5), (3, 'c', 3.5)]",
    ]);
  });

  test.each([
    ["nanos", "INSERT INTO T (id) VALUES (2)", {}, /column v is stored as timestamp\[nanos, utc\]/],
    ["wide", "INSERT INTO T (id) VALUES (2)", {}, /column v is stored as decimal\(76,38\)/],
    ["wide", "INSERT OVERWRITE T (id) VALUES (2)", {}, /column v is stored as decimal\(76,38\)/],
    ["required", "INSERT INTO T VALUES (2, 2)", {}, /column v is required/],
    ["int96", "INSERT INTO T VALUES (1, NULL)", UPSERT, /column v is stored as int96/],
    ["date64", "INSERT INTO T VALUES (2, NULL)", {}, /column v is stored as Date64/],
    ["pandas", "INSERT INTO T (id, td) VALUES (9, INTERVAL 1 SECOND)", {}, /column td is stored as another type/],
    ["folder", "INSERT INTO T (id, ms) VALUES (9, '2024-01-01 00:00:00.0001')", {}, /column ms keeps milliseconds/],
    ["summary", "INSERT INTO T VALUES (2)", {}, /_metadata/],
  ])("%s refuses %s", (name, sql, options, message) => database(name).refuses(sql, options, message));

  test("a folder of Spark's older timestamps takes new files", async () => {
    await database("int96").run("INSERT INTO T VALUES (2, '2024-01-01')");
    expect(await database("int96").rows("FROM T ORDER BY id")).toEqual([
      "1|1970-01-01 00:00:00.000001",
      "2|2024-01-01 00:00:00",
    ]);
  });

  test("a partition column that the files hold too is written to both", async () => {
    await database("dated").run("INSERT INTO T VALUES (2, '2024-01-02')", UPSERT);
    expect(await database("dated").rows("FROM T ORDER BY id")).toEqual([
      "1|2024-01-01 10:00:00",
      "2|2024-01-02 00:00:00",
    ]);
  });

  test("Polars reads the folders that Braid writes, and Braid keeps their types", async () => {
    const rows = (id) => `SELECT ${id}::SMALLINT AS k, ${id} AS id, INTERVAL 1 DAY AS span`;
    const scripts = {
      made: `CREATE TABLE T PARTITIONED BY (k) AS ${rows(1)}`,
      refilled: `CREATE TABLE T PARTITIONED BY (k) AS ${rows(9)}; INSERT INTO T ${rows(8)}; INSERT OVERWRITE T ${rows(1)}`,
      emptied: `CREATE TABLE T PARTITIONED BY (k) AS ${rows(9)}; TRUNCATE T; INSERT INTO T ${rows(1)}`,
    };
    for (const [name, script] of Object.entries(scripts)) {
      await database(name).run(script);
      expect(await database(name).rows("SELECT typeof(COLUMNS(*)) FROM T"), name).toEqual([
        "SMALLINT|INTEGER|INTERVAL",
      ]);
    }
    await database("polars").run("INSERT OVERWRITE T (id, k) VALUES (1, 'z')");
    const check = `import polars as pl
print([pl.read_parquet(f"{name}/t")["id"].to_list() for name in ["made", "refilled", "emptied", "polars"]])
# pyarrow carries the footer into a file whose columns it has changed.
table = pq.read_table("made/t/k=1", partitioning=None)
os.makedirs("copied/t/k=1.5")
pq.write_table(table.set_column(0, "id", pa.array([1.5])), "copied/t/k=1.5/part-0.parquet")`;
    expect(await runFileTools(root, check)).toBe("[[1], [1], [1], [1]]");
    expect(await database("copied").rows("SELECT id, k FROM T")).toEqual(["1.5|1.5"]);
  });

  test("a file from before a column was added gets it when one of its rows does", async () => {
    const db = database("evolved");
    const untouched = db.bytes("t/b.parquet");
    await db.run("INSERT INTO T VALUES (2, 'b')", UPSERT);
    expect([await db.rows("FROM T ORDER BY id"), db.bytes("t/b.parquet")]).toEqual([
      ["1|null", "2|b", "3|c"],
      untouched,
    ]);
  });
});
