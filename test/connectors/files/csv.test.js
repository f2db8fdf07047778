// Delimited files as people and spreadsheets save them.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { afterAll, beforeAll, expect, test } from "vitest";
import { failure, NO_SERVERS, useWorld } from "../../support/world.js";

const world = useWorld({ beforeAll, afterAll }, undefined, NO_SERVERS);
const path = (name) => join(world.files.path, name);
let files = 0;

function save(content, extension = ".csv") {
  const name = `saved${++files}`;
  mkdirSync(dirname(path(name + extension)), { recursive: true });
  writeFileSync(path(name + extension), content);
  return `{files}.${name}`;
}

async function read(content, options = {}, extension = undefined) {
  const result = await world.run(`FROM ${save(content, extension)}`, { options });
  return { rows: await result.rows(), notices: result.notices.join("\n") };
}

const column = async (...given) => (await read(...given)).rows.map((row) => Object.values(row)[0]);

const CLEAN = 'code,name,day,amount,n\n007,Zoë €,2024-03-04,1234.5,1\n010,"a, ""b""",2024-12-31,-0.25,\n';
const ROWS = [
  { code: "007", name: "Zoë €", day: "2024-03-04", amount: 1234.5, n: 1n },
  { code: "010", name: 'a, "b"', day: "2024-12-31", amount: -0.25, n: null },
];
const EUROPEAN = 'code;name;day;amount;n\n007;Zoë €;04.03.2024;1.234,5;1\n010;"a, ""b""";31.12.2024;-0,25;\n';
const dated = (first, second) => CLEAN.replace("2024-03-04", first).replace("2024-12-31", second);
const windows1252 = (text) => Buffer.from(text.replaceAll("€", "\x80"), "latin1");

test.each([
  ["nothing odd", CLEAN],
  ["a byte-order mark", `\uFEFF${CLEAN}`],
  ["UTF-16", Buffer.from(`\uFEFF${CLEAN}`, "utf16le")],
  ["big-endian UTF-16 with no mark", Buffer.from(CLEAN, "utf16le").swap16()],
  ["Windows-1252", windows1252(CLEAN), /Windows-1252.*csv\.encoding/],
  ["CRLF", CLEAN.replaceAll("\n", "\r\n")],
  ["CR", CLEAN.replaceAll("\n", "\r")],
  ["mixed line ends", CLEAN.replace("\n", "\r\n")],
  ["semicolons and decimal commas", EUROPEAN],
  ["Excel's sep line", `sep=;\n${EUROPEAN}`],
  ["thousands", CLEAN.replace("1234.5", '"1,234.50"')],
  ["days first", dated("04/03/2024", "31/12/2024")],
  ["months first", dated("3/4/2024", "12/31/2024")],
  ["months by name", dated("04-Mar-2024", "31-DEC-2024")],
  ["dates in words", dated('"March 4, 2024"', '"December 31, 2024"')],
  ["blanks around names and numbers", CLEAN.replace("code,name", " code ,name\u00a0").replace("1234.5", " 1234.5 ")],
  ["blank lines", `\n${CLEAN.replaceAll("\n", "\n\n")}  \n`],
  ["rows of empty cells", `${CLEAN},,,,\n,,,,\n`, /empty rows, 2 in all/],
  ["a delimiter at the end of each row", CLEAN.replaceAll("\n", ",\n")],
  ["a title", `Sales, by day\n\n${CLEAN}`, /row 3, below the title "Sales"/],
  ["a title padded with cells", `Sales,,,,\n,,,,\n${CLEAN}`, /below the title/],
  ["Spark's escaped quotes", CLEAN.replace('""b""', '\\"b\\"')],
  [
    "all at once",
    windows1252(`"Ventes; été"\r\n\r\n${EUROPEAN.replaceAll("\n", "\r\n")};;;;\r\n`),
    /title.*empty rows/s,
  ],
])("a file with %s reads as the clean one", async (_, content, notice = /^$/) => {
  expect(await read(content)).toEqual({ rows: ROWS, notices: expect.stringMatching(notice) });
});

test("so do tabs, gzip, and the files of a partitioned folder, each in its own way", async () => {
  const tabbed = Buffer.from(`\uFEFF${EUROPEAN.replaceAll(";", "\t")}`, "utf16le");
  expect((await read(tabbed, {}, ".tsv")).rows).toEqual(ROWS);
  expect((await read(gzipSync(windows1252(EUROPEAN)), {}, ".csv.gz")).rows).toEqual(ROWS);
  const table = save(windows1252(CLEAN), "/part=1/a.csv");
  mkdirSync(path(`saved${files}/part=2`));
  writeFileSync(path(`saved${files}/part=2/b.csv`), `Title\n${CLEAN.replace("code,name", "CODE,Name")}`);
  writeFileSync(path(`saved${files}/part=2/empty.csv`), "");
  expect(await (await world.run(`FROM ${table} ORDER BY part, code`)).rows()).toEqual(
    [1n, 2n].flatMap((part) => ROWS.map((row) => ({ ...row, part }))),
  );
});

test.each([
  [
    "day\n03/04/2024\n05/06/2024\n",
    /day of .* 05\/06\/2024.*which part is the day.*csv\.dateFormat='%d\/%m\/%Y' or/,
    { "csv.dateFormat": "%m/%d/%Y" },
    "2024-03-04",
  ],
  ["n;x\n1.234;a\n5.678;b\n", /fraction or separates thousands.*csv\.decimal/, { "csv.decimal": "," }, 1234],
  ['n,x\n"1,234",a\n12,b\n', /fraction or separates thousands.*csv\.decimal/, { "csv.decimal": "." }, 1234],
])("%j is ambiguous until an option settles it", async (content, message, options, first) => {
  expect((await failure(read(content))).message).toMatch(message);
  expect((await column(content, options))[0]).toBe(first);
});

test("one column settles another", async () => {
  expect((await read("a;b;c;d\n03/04/2024;13/04/2024 1:05 PM;1.234;0,5\n")).rows).toEqual([
    { a: "2024-04-03", b: "2024-04-13 13:05:00", c: 1234, d: 0.5 },
  ]);
  expect(await column("n,x\n1.234,a\n")).toEqual([1.234]);
  expect(await column("amount\n1,5\n2,25\n")).toEqual([1.5, 2.25]);
});

test("no digit is lost", async () => {
  expect(await column("phone\n+4412345\n+3312345\n")).toEqual(["+4412345", "+3312345"]);
  expect(await column("id\n12345678901234567890\n1\n")).toEqual(["12345678901234567890", "1"]);
  expect(await column("d\n1234567890123456.78\n1\n")).toEqual(["1234567890123456.78", "1.00"]);
  expect(await column("f\n0.30000000000000004\n1e-7\n")).toEqual([0.30000000000000004, 1e-7]);
  expect((await column(`zip\n${"12345\n".repeat(30_000)}01234\n`)).at(-1)).toBe("01234");
});

test("a late odd value makes a column text, with a notice that names it", async () => {
  const content = `n\n${"1\n".repeat(50_000)}n/a\n`;
  const { rows, notices } = await read(content);
  expect([rows[0], rows.at(-1)]).toEqual([{ n: "1" }, { n: "n/a" }]);
  expect(notices).toMatch(/Column n of .* holds numbers but for 1 of its 50001 values, such as "n\/a".*csv\.nullValue/);
  expect((await column(content, { "csv.nullValue": "n/a" })).slice(-2)).toEqual([1n, null]);
  expect((await column(windows1252(`t\n${"a\n".repeat(200_000)}é\n`))).at(-1)).toBe("é");
});

test("UTF-8 with a stray byte is refused, rather than garbled", async () => {
  const damaged = Buffer.concat([Buffer.from("t\nZoë Müller\n"), windows1252("José\n")]);
  await expect(read(damaged)).rejects.toThrow(/is UTF-8, but line 3 holds a byte that is not.*csv\.encoding/);
});

test("options override each guess", async () => {
  expect(await column(Buffer.from("t\n\xb9\n", "latin1"), { "csv.encoding": "windows-1250" })).toEqual(["ą"]);
  expect((await read("x,y\na:b\n1:2\n", { "csv.delimiter": ":", "csv.skipRows": 1 })).rows).toEqual([{ a: 1n, b: 2n }]);
  expect(await column("a,b\n,\n1,2\n", { "csv.keepEmptyRows": true })).toEqual([null, 1n]);
});

test.each([
  ["a,b\n1,2\n3,4,5\n6,7\n", /Line 3 of .* has 3 fields, but its header has 2/],
  ["a,b,c\n1,2,3\n4,5,6\ntotal\n", /Line 4 of .* has 1 fields/],
  ['a,b\n1,2\n3,"open\n', /Cannot read .*quote/i],
  ["", /is empty/],
  ["PK\x03\x04", /is not text, but a ZIP archive/],
])("%j is refused with the cause", async (content, message) => {
  expect((await failure(read(content))).message).toMatch(message);
});

test("new rows are spelled like the old, and never mixed into another encoding", async () => {
  const row = "VALUES ('1', 'x', DATE '2025-01-02', 0.5, 3)";
  await world.run(`INSERT INTO ${save(EUROPEAN.replaceAll("\n", ";\r\n"))} ${row}`);
  expect(readFileSync(path(`saved${files}.csv`), "utf8")).toMatch(/\r\n1;x;02\.01\.2025;0,5;3;\r\n$/);
  const foreign = row.replace("'x'", "'Ω'");
  await expect(world.run(`INSERT INTO ${save(windows1252(CLEAN))} ${foreign}`)).rejects.toThrow(/in windows-1252/);
  expect(readFileSync(path(`saved${files}.csv`))).toEqual(windows1252(CLEAN));
});

test("a file that seems to have no header says so, and csv.header settles it", async () => {
  const content = "\uFEFF1,Alice,\n2,Bob,2024-01-02\n";
  expect((await read(content)).notices).toMatch(
    /starts with "1,Alice,", so it seems to have no header.*csv\.header=false/,
  );
  for (const saved of [content, `${content.replace("\n", "\r\n")}\n`])
    expect(await read(saved, { "csv.header": false })).toEqual({
      rows: [
        { column0: 1n, column1: "Alice", column2: null },
        { column0: 2n, column1: "Bob", column2: "2024-01-02" },
      ],
      notices: "",
    });
  expect(await column("a,,\nb,c,d\n", { "csv.header": false })).toEqual(["a", "b"]);
  expect((await read("land,2023\nfr,1\n", { "csv.header": true })).notices).toBe("");
  expect((await read("land,2023,total\nfr,1,1\n")).notices).toBe("");
});

test.each([
  ["numbers", ["1,a\n2,b\n", "3,c\n"], 3],
  ["text alone", ["x,a\ny,b\n", "z,a\n"], 3],
  ["one part", ["1,a\n2,b\n"], 2],
])("Spark's folder of %s with no headers is refused until csv.header says so", async (_, parts, count) => {
  const table = save("", "/_SUCCESS");
  for (const [index, part] of parts.entries()) writeFileSync(path(`saved${files}/part-0000${index}-c000.csv`), part);
  await expect(world.run(`FROM ${table}`)).rejects.toThrow(/no header.*csv\.header=false/);
  expect(await world.rows(`SELECT column1 FROM ${table}`, { options: { "csv.header": false } })).toHaveLength(count);
});

test("a wide file is typed column by column, in little memory", async () => {
  const cells = ["1", "1.5", "2024-01-02", "", " 2"];
  const row = (cell) => `${Array.from({ length: 2000 }, (_, index) => cell(index)).join(",")}\n`;
  const table = save(
    row((index) => `c${index}`) +
      row((index) => cells[index % 5]).repeat(40) +
      row((index) => (index === 5 || index === 1998 ? "0.5" : "")),
  );
  const result = await world.run(
    `SELECT c5, c1995, c1996, c1997, typeof(c1998) AS c1998, c1999 FROM ${table} LIMIT 1`,
    {
      options: { memory_limit: "600MB" },
    },
  );
  expect(await result.rows()).toEqual([
    { c5: 1, c1995: 1n, c1996: 1.5, c1997: "2024-01-02", c1998: "DOUBLE", c1999: 2n },
  ]);
});
