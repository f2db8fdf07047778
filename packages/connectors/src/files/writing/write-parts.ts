import { mkdir, rename } from "node:fs/promises";
import { dirname, join } from "node:path";
import type { Field } from "@braid/parser";
import type { Rows } from "../../common/connector.js";
import { dataFilesIn } from "../layout.js";
import type { FormatWriter } from "./format-writer.js";

export interface Destination {
  readonly folder: string;
  /** What the files' names start with. */
  readonly stem: string;
  readonly partitionedBy: readonly string[];
  /** Where in `folder` a file belongs. */
  readonly place: (part: string) => string;
}

/** Writes rows, whose columns are `filled`, as files. Returns how many rows there were, and the files' paths within the folder. */
export async function writeParts(
  { folder, stem, partitionedBy, place }: Destination,
  writer: FormatWriter,
  filled: readonly Field[],
  rows: Rows,
): Promise<{ count: number; parts: string[] }> {
  const places = new Map(filled.map(({ name, type }, index) => [name, { name: `c${index}`, type }]));
  // Under names of Braid's own, a key can be any text, and can be stored in the files as well.
  const columns = partitionedBy.map((_, index) => `braid_key_${index}`);
  const keys = partitionedBy.map(
    (name, index) => `CAST(${places.get(name)?.name ?? "NULL"} AS VARCHAR) AS ${columns[index]}`,
  );
  const select = [...writer.select((name) => places.get(name)), ...keys].join(", ");
  const draft = `${folder}-draft`;
  await mkdir(draft, { recursive: true });
  let count = 0;
  let index = 0;
  for await (const part of rows.parts()) {
    const name = `${stem}-${String(index++).padStart(5, "0")}`;
    const query = `SELECT ${select} FROM ${part}`;
    count += await (keys.length > 0
      ? writer.save(query, draft, { columns, stem: name })
      : writer.save(query, join(draft, `${name}.${writer.extension}`)));
  }
  await mkdir(folder, { recursive: true });
  const parts: string[] = [];
  for (const part of await dataFilesIn(draft)) {
    const path = place(part);
    await mkdir(dirname(join(folder, path)), { recursive: true });
    await rename(join(draft, part), join(folder, path));
    parts.push(path);
  }
  return { count, parts };
}
