// Reads the text files beside this one. README.md describes their form.
const PLAN_MARK = "\n--\n";
const TABLE = /^table (\w+) on (\w+), (\d+) rows: (.+)$/;
const COLUMN = /^(\w+) (\w+(?:\(\d+,\d+\))?)(?: (key)| (\d+) distinct)?$/;

function match(pattern, text) {
  const found = pattern.exec(text);
  if (!found) throw new Error(`Cannot read "${text}" as ${pattern}`);
  return found.slice(1);
}

function tableOf(line) {
  const [name, system, rows, list] = match(TABLE, line);
  const columns = list.split(", ").map((text) => {
    const [column, type, key, distinct] = match(COLUMN, text);
    return {
      name: column,
      type,
      isKey: key !== undefined,
      distinct: key ? Number(rows) : distinct && Number(distinct),
    };
  });
  return { name, system, rows: Number(rows), columns };
}

/** Lays the facts among `text`'s lines over `inherited`. The other lines are the query. */
function readFacts(text, inherited) {
  const facts = { ...inherited, tables: { ...inherited.tables }, lacks: { ...inherited.lacks } };
  const query = [];
  for (const line of text.split("\n")) {
    const [word, ...rest] = line.split(" ");
    if (word === "table") facts.tables[rest[0]] = tableOf(line);
    else if (word === "system") facts.lacks[rest[0]] = match(/^system \w+ lacks (.+)$/, line)[0].split(", ");
    else if (word === "zone") facts.zone = rest[0];
    else if (word === "after") facts.earlierRules = rest.join(" ").split(", ");
    else if (word !== "#") query.push(line);
  }
  return { facts, sql: query.join("\n").trim() };
}

/** A fixture's cases, and a way to write its text again with other plans. */
export function parseFixture(text) {
  const [head, ...sections] = text.split(/^(?=== )/m);
  const shared = readFacts(head, { tables: {}, lacks: {}, zone: "UTC", earlierRules: [] });
  if (shared.sql) throw new Error(`Cannot read "${shared.sql}" as a fact`);
  const inputs = sections.map((section) => section.split(PLAN_MARK)[0].trimEnd());
  const cases = inputs.map((input) => {
    const [verdict, title, body] = match(/^== (fires|holds): (.+)\n([\s\S]+)$/, input);
    return { title: `${verdict}: ${title}`, fires: verdict === "fires", ...readFacts(body, shared.facts) };
  });
  const withPlans = (plans) => head + inputs.map((input, index) => `${input}${PLAN_MARK}${plans[index]}\n`).join("\n");
  return { cases, withPlans };
}
