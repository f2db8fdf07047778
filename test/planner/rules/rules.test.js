import { readdirSync, readFileSync } from "node:fs";
import { parseQuery, quoteString, typeSql } from "@braid/parser";
import { bind, Declined, duckdbDialect, plainColumn, writeQuery } from "@braid/planner";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { LocalDatabase } from "../../../packages/executor/src/duckdb/database.ts";
import { Oracle } from "../../../packages/executor/src/duckdb/oracle.ts";
import { Estimator } from "../../../packages/planner/src/facts/estimator.ts";
import { Placement } from "../../../packages/planner/src/facts/placement.ts";
import { parseFixture } from "./fixture.js";
import { printPlan } from "./print-plan.js";

const HERE = new URL(".", import.meta.url);
const SOURCES = new URL("../../../packages/planner/src/", import.meta.url);
const read = (file, folder) => readFileSync(new URL(file, folder), "utf8");

/** What the rules' folder exports with a rule's signature, or hands to `planQuery` in any other form. */
async function findRules() {
  const imports = [...read("plan-query.ts", SOURCES).matchAll(/^import \{([^}]*)\} from "\.\/rules\//gm)];
  const applied = imports.flatMap(([, names]) => names.match(/\w+/g));
  const found = new Map();
  for (const file of readdirSync(new URL("rules", SOURCES)).filter((each) => each !== "rule.ts")) {
    const source = read(`rules/${file}`, SOURCES);
    for (const [name, value] of Object.entries(await import(new URL(`rules/${file}`, SOURCES).href))) {
      const signature = new RegExp(`\\b${name}(: Rule\\b|\\([^)]*\\): (Promise<)?Query\\b)`);
      if (applied.includes(name) || signature.test(source)) found.set(name, value);
    }
  }
  return found;
}

const RULES = await findRules();
const FIXTURES = readdirSync(HERE).filter((file) => file.endsWith(".txt"));
const fixtureOf = (rule) => `${rule.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}.txt`;

let database;
let duck;

beforeAll(async () => {
  database = await LocalDatabase.open();
  duck = await database.connect();
  await duck.run(`SET threads = 1; ${read("data.sql", HERE)}`);
});

afterAll(async () => {
  await duck?.close();
  database?.close();
});

/** A system that runs whatever DuckDB does, but for the functions that it lacks. */
function remoteOf(system, lacks = []) {
  const native = (call, args) => {
    if (lacks.includes(call.name)) throw new Declined(`${system} has no ${call.name}`);
    return duckdbDialect.native(call, args);
  };
  return { system, dialect: { ...duckdbDialect, native } };
}

async function tablesOf({ tables, lacks }) {
  const remotes = { local: undefined };
  const made = new Map();
  for (const { name, system, rows, columns } of Object.values(tables)) {
    if (!(system in remotes)) remotes[system] = remoteOf(system, lacks[system]);
    const fields = await duck.fields(`SELECT ${columns.map((column) => column.name)} FROM ${name}`);
    expect(fields.map(({ type }) => typeSql(type))).toEqual(columns.map(({ type }) => type));
    const stored = columns.map(({ name: column, isKey, distinct }, index) => ({
      ...plainColumn(column, fields[index].type),
      nullable: !isKey,
      distinct,
    }));
    made.set(name, { label: name, sql: name, rows, columns: stored, remote: remotes[system] });
  }
  return made;
}

/** A case's plan just before its rule, and just after. */
async function plan(rule, { sql, facts }) {
  await duck.run(`SET TimeZone = ${quoteString(facts.zone)}`);
  const [[json]] = await duck.rows(`SELECT CAST(json_serialize_sql(${quoteString(sql)}) AS VARCHAR)`);
  const { query } = parseQuery({ sql, positionOf: () => ({ line: 1, column: 1 }) }, json);
  const tables = await tablesOf(facts);
  const oracle = new Oracle(duck);
  const contextFor = (given) => ({
    placement: new Placement(given, facts.zone === "UTC"),
    estimator: new Estimator(given, new Map()),
  });
  const apply = (name, given) => RULES.get(name)(given, name === "foldConstants" ? oracle : contextFor(given));
  const names = { table: (name) => tables.get(name), view: () => undefined, restriction: () => undefined };
  let before = await bind(query, names, oracle);
  for (const name of facts.earlierRules) before = await apply(name, before);
  return { before, after: await apply(rule, before) };
}

async function answerTo(sql, isOrdered) {
  const types = (await duck.fields(sql)).map(({ type }) => typeSql(type));
  const rows = (await duck.rows(`SELECT CAST(COLUMNS(*) AS VARCHAR) FROM (${sql})`)).map((row) => JSON.stringify(row));
  return { types, rows: isOrdered ? rows : rows.toSorted() };
}

test("each rule has a fixture, and each fixture a rule", () => {
  expect(FIXTURES.toSorted()).toEqual([...RULES.keys()].map(fixtureOf).toSorted());
});

describe.each([...RULES.keys()].filter((rule) => FIXTURES.includes(fixtureOf(rule))))("%s", (rule) => {
  const { cases, withPlans } = parseFixture(read(fixtureOf(rule), HERE));

  test("has a case in which it fires, and one in which it holds", () => {
    expect(new Set(cases.map(({ fires }) => fires))).toEqual(new Set([true, false]));
  });

  test("gives the plans in its fixture", async () => {
    const plans = [];
    for (const each of cases) plans.push(printPlan((await plan(rule, each)).after));
    await expect(withPlans(plans)).toMatchFileSnapshot(fixtureOf(rule));
  });

  test.each(cases.map((each) => [each.title, each]))("%s", async (_, each) => {
    const { before, after } = await plan(rule, each);
    const isOrdered = /ORDER BY [^()]*$/.test(each.sql);
    const expected = await answerTo(each.sql, isOrdered);
    expect(expected.rows, "a case with no rows would prove little").not.toEqual([]);
    expect(await answerTo(writeQuery(after, duckdbDialect, each.facts.zone === "UTC").sql, isOrdered)).toEqual(
      expected,
    );
    if (each.fires) expect(printPlan(after)).not.toBe(printPlan(before));
    else expect(printPlan(after)).toBe(printPlan(before));
  });
});
