import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, expect, test } from "vitest";
import { until } from "../support/cli.js";
import { KEYS, startTerminal } from "../support/terminal.js";
import { useWorld } from "../support/world.js";

const world = useWorld({ beforeAll, afterAll }, (made) =>
  made.pg.run(`CREATE TABLE orders (id int, total numeric(8,2), "Sent On" date); INSERT INTO orders VALUES (1, 2.5, NULL);
    CREATE TABLE order_lines (line int); CREATE VIEW slow AS SELECT 1 AS x FROM pg_sleep(100)`),
);
const PROMPT = /braid>$/;
const opened = [];
let homes = 0;

async function open({ home = join(world.folder, `home${++homes}`), ...size } = {}) {
  const terminal = startTerminal([], { ...size, cwd: world.folder, env: { BRAID_HOME: home } });
  opened.push(terminal);
  await terminal.sees(PROMPT);
  const enter = (keys, expected) => {
    terminal.type(world.sql(keys));
    return terminal.sees(expected);
  };
  return { ...terminal, home, enter };
}

afterEach(() => Promise.all(opened.splice(0).map((terminal) => terminal.hangUp() && terminal.exited)));

const sleeping = async () =>
  (await world.pg.run("SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'"))
    .length;

test("a statement takes several lines, and an earlier one can be edited", async () => {
  const { enter, cellOf, type, exited } = await open();
  await enter("SELECT 'a;b' AS t,\r", /braid> SELECT 'a;b' AS t,\n {3}\.\.\.$/);
  const colours = ["SELECT", "'a;b'", "t,"].map((word) => cellOf(word).getFgColor());
  expect(new Set(colours).size).toBe(3);
  await enter(
    `2 AS long_name${KEYS.up}\x05${KEYS.left.repeat(7)}${KEYS.backspace}界\x1b[B\x05;\r`,
    /│ a;界 │ +2 │\n└.*\n1 row\nTime: \d+ ms\nbraid>$/,
  );
  await enter(
    "\x1b[200~SELECT\t1;\rSELECT 2 AS pasted;\x1b[201~",
    /braid> SELECT {2}1;\n {3}\.\.\. SELECT 2 AS pasted;$/,
  );
  await enter("\r", /│ pasted │[^$]*braid>$/);
  type(KEYS.end);
  expect(await exited).toBe(0);
});

test("a statement that is wider and taller than the terminal is drawn once", async () => {
  const { enter, text } = await open({ rows: 6, columns: 30 });
  const lines = Array.from({ length: 9 }, (_, line) => `+ ${line}`);
  await enter(`SELECT 1000000 + 2000000 + 3000000\r${lines.join("\r")}`, /\+ 8$/);
  await enter(`${KEYS.up.repeat(9)}`, /braid> SELECT 1000000/);
  await enter(`${"\x1b[B".repeat(9)} AS n;\r`, /6000036[^$]*braid>$/);
  expect(text().match(/\+ 4/g)).toHaveLength(1);
});

test("history outlasts the session, without secrets", async () => {
  const first = await open();
  const secrets = [
    "SET password=hunter2;",
    "SET pasword = hunter2;",
    "SET url=postgres://me:hunter2@db/x;",
    "SET UDC.a.b.c.d.sessionInitStatement=hunter2;",
  ];
  await first.enter(`SELECT\r41 + 1;\r${secrets.join("\r")}\rSET fetchSize=7;\r\\q\r`, /\\q$/);
  await first.exited;
  const file = join(first.home, "history.jsonl");
  expect([readFileSync(file, "utf8"), statSync(file).mode & 0o777]).toEqual([
    '"SELECT\\n41 + 1;"\n"SET fetchSize=7;"\n"\\\\q"\n',
    0o600,
  ]);
  const second = await open({ home: first.home });
  await second.enter(KEYS.up.repeat(2), /braid> SET fetchSize=7;$/);
  await second.enter(`${KEYS.search}41`, /41 \+ 1;\nsearch: 41$/);
  await second.enter("\r", /│ +42 │/);
});

test("Tab completes keywords, options, systems, datasets and columns", async () => {
  const { enter } = await open();
  await enter(
    "sele\t * FROM U\tPo\tt\tpub\tor\t",
    /braid> select \* FROM UDC\.Postgres\.test\.public\.order\norder_lines +orders$/,
  );
  await enter("s o WHERE o.S\t IS NULL AND tot\t", /orders o WHERE o\."Sent On" IS N[UL\n]+ AND total$/);
  await enter(`${KEYS.interrupt}SET gimel.jdbc.enab\t`, /braid> SET gimel\.jdbc\.enableQueryPushdown$/);
  await enter(`${KEYS.clearLine}\\tim\t`, /braid> \\tim\n\\timing +\\timer$/);
});

test("a table fits the terminal, and says what it leaves out", async () => {
  const { enter, text, cellOf } = await open({ columns: 50 });
  await enter("SELECT repeat('漢', 40) AS wide, NULL AS n, 'NULL' AS t, chr(27) || '[2J' AS c;\r", /1 row/);
  expect(text()).toMatch(/│ wide +│ +n │ t {6}│ c {9}│/);
  expect(text()).toMatch(/│ 漢{8,9}… +│ NULL │ "NULL" │ \\u001b\[2J │/);
  await enter("SELECT NULL AS n;\r", /│ NULL │\n/);
  expect(cellOf("NULL").isDim()).toBeTruthy();
  const columns = Array.from({ length: 20 }, (_, index) => `range AS c${index}`).join(", ");
  await enter(
    `\\rows 3\rSELECT ${columns} FROM range(5000);\r`,
    /│ c0 │.* … .*│ c19 │[^$]*5,000 rows \(3 shown\), 20 columns \(\d shown\)/,
  );
  expect(
    text()
      .split("\n")
      .filter((line) => /^[│┌]/.test(line) && !/[│┐]$/.test(line)),
  ).toEqual([]);
});

test("commands describe, format, run a file and explain themselves", async () => {
  const { enter } = await open({ rows: 60 });
  writeFileSync(join(world.folder, "saved.sql"), "SELECT 5 AS five");
  await enter("\\d {pg}.orders\r", /│ total +│ DECIMAL\(8,2\)/);
  await enter("\\dt UDC.Postgres.test.public\r", /│ order_lines /);
  await enter("\\x\r\\timing off\rFROM {pg}.orders;\r", /total {3}│ 2\.50\nSent On │ NULL\n1 row\nbraid>$/);
  await enter(".mode csv\r\\i sav\t\r", /saved\.sql\nfive\n5\nbraid>$/);
  await enter("\\hlep\r", /Unknown command \\hlep\. Did you mean \\help\?/);
  await enter("help\r", /\\i FILE +run a script/);
});

test("long work shows its sources, and Ctrl-C cancels it and keeps the session", async () => {
  const { enter, text } = await open();
  await enter(
    "CREATE VIEW kept AS SELECT 7 AS seven; FROM {pg}.slow;\r",
    /s, Ctrl-C cancels\n {2}Postgres\.test: working$/,
  );
  await enter(KEYS.interrupt, /Error: The statement was cancelled\.\nbraid>$/);
  expect(text()).not.toContain("working");
  await until(async () => (await sleeping()) === 0, "the server had stopped");
  await enter("FROM kept;\r", /│ +7 │/);
});

test("a script shows progress on a terminal too", async () => {
  const terminal = startTerminal(["-c", world.sql("FROM {pg}.slow")], { cwd: world.folder });
  await terminal.sees(/Postgres\.test: working/);
  terminal.type(KEYS.interrupt);
  expect(await terminal.exited).toBe(130);
  expect(terminal.text()).not.toContain("working");
});

test("a dropped connection is made again, with word of what was lost", async () => {
  const { enter } = await open({ columns: 200 });
  const drop = () =>
    world.pg.run(
      "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = current_database() AND application_name = 'braid'",
    );
  await enter("SELECT id AS a FROM {pg}.orders;\r", /│ a │[^$]*braid>$/);
  await drop();
  await enter(
    "SELECT id AS b FROM {pg}.orders;\r",
    /has reconnected\. Settings and views are kept\.[^$]*│ b │[^$]*braid>$/,
  );
  await enter("SET sessionInitStatement=SET work_mem TO 9999; SELECT id AS c FROM {pg}.orders;\r", /│ c │[^$]*braid>$/);
  await drop();
  await enter(
    "SELECT id AS d FROM {pg}.orders;\r",
    /state on the server is lost, and sessionInitStatement has run again\.[^$]*│ d │/,
  );
});
