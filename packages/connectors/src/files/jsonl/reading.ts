import { quoteIdentifier, quoteString, type SqlType, sameType, typeSql } from "@braid/parser";
import type { DescribeRequest } from "../../common/connector.js";
import { saveCopy } from "../csv/text.js";
import { pathListSql } from "../layout.js";
import { type PathColumns, type Reading, selectSql } from "../reading.js";
import { readableText } from "./copy.js";
import { formOf, kindsIn, recordForm } from "./forms.js";
import { type JsonFile, openJsonFile, Survey } from "./survey.js";

/** The one column of a table whose lines are not objects with keys. */
const WHOLE_LINE = "json";
const DUCKDB_LONGEST_LINE = 1 << 24;
/** Of a character, in UTF-8 or as an escape in a copy. */
const MOST_BYTES = 3;

function oddityOf(kinds: readonly string[], type: SqlType): string | undefined {
  if (kinds.length > 1) return kinds.map((kind) => `${kind}s`).join(" and ");
  return kinds[0] === "number" && type.id === "VARCHAR" ? "numbers with more digits than any type keeps" : undefined;
}

export async function readJsonLines(paths: readonly string[], request: DescribeRequest): Promise<Reading> {
  const { label, signal, textColumns } = request;
  const files: JsonFile[] = [];
  for (const path of paths) files.push(await openJsonFile(path));
  const { root, rows, longestLine } = await Survey.of(files, signal);
  const hasKeys = root.members.size > 0;
  const form = hasKeys ? recordForm(root, textColumns) : formOf(root, textColumns.has(WHOLE_LINE));
  const members = [...(form.members ?? [[WHOLE_LINE, { ...form, name: WHOLE_LINE }] as const])].map(
    ([key, member]) => ({ ...member, key, kinds: kindsIn(root.members.get(key) ?? root) }),
  );
  const readable: string[] = [];
  for (const file of files) {
    const isReadable = file.isPlain && !form.needsCopy;
    // A copy depends on what the table's other files hold.
    const variant = [typeSql(form.readAs), members.map(({ key, needsCopy }) => [key, needsCopy])];
    readable.push(isReadable ? file.path : await saveCopy(file.path, variant, readableText(file, form, signal)));
  }

  const options = [
    pathListSql(readable),
    `format = 'newline_delimited', records = ${hasKeys}`,
    `columns = {${members.map(({ name, readAs }) => `${quoteString(name)}: ${quoteString(typeSql(readAs))}`).join(", ")}}`,
    `maximum_object_size = ${Math.max(DUCKDB_LONGEST_LINE, MOST_BYTES * longestLine)}`,
  ];
  const columns = members.map(({ name, type, readAs }) => ({
    name,
    sql: sameType(type, readAs) ? quoteIdentifier(name) : `CAST(${quoteIdentifier(name)} AS ${typeSql(type)})`,
  }));
  const renamed = members.filter(({ name, key }) => name !== key);
  const guessed = members.filter(({ name }) => !textColumns.has(name.toLowerCase()));
  return {
    fields: members.map(({ name, type }) => ({ name, type })),
    sql: (added: PathColumns) =>
      `(${selectSql([...columns, ...added.columns], `read_json(${[...options, ...added.arguments].join(", ")})`)})`,
    rows,
    notices: [
      ...renamed.map(
        ({ name, key }) =>
          `Column names must differ by more than case, so the key "${key}" of ${label} is called ${name}.`,
      ),
      ...guessed.flatMap(({ name, kinds, type }) => {
        const reason = oddityOf(kinds, type);
        return reason
          ? [`Column ${name} of ${label} holds ${reason}, so it is read as ${type.id === "JSON" ? "JSON" : "text"}.`]
          : [];
      }),
    ],
    storedNames: new Map(renamed.map(({ name, key }) => [name, key])),
    untyped: members.flatMap(({ name, kinds }) => (kinds.length === 0 ? [name] : [])),
  };
}
