import { basename } from "node:path";
import { at } from "@braid/parser";
import { columnNames, type Source } from "./source.js";

/** Whether the first rows of a table's files can be taken for headers, when the user has not said. */

/** Spark and Hive write no header unless they are told to. */
const CLUSTER_FILE = /^(part-(\w-)?\d{5}|\d{6}_\d)/;
const REMEDY = "If there is no header, set csv.header=false; if there is, set csv.header=true.";

function startOf({ path, header, delimiter }: Source): string {
  return `${path} starts with "${header.join(delimiter).slice(0, 60)}"`;
}

/** Files of one table may add columns, or put them in another order. */
function areRelated(a: Source, b: Source): boolean {
  const names = [a, b].flatMap(columnNames).map((name) => name.toLowerCase());
  return new Set(names).size === Math.max(a.header.length, b.header.length);
}

/** Throws where taking them for headers would make nonsense of the table, and returns notices where it may. */
export function doubtHeaders(sources: readonly Source[]): string[] {
  const first = at(sources, 0);
  const isFromCluster = sources.some(({ path }) => CLUSTER_FILE.test(basename(path)));
  const unlike = sources.find(
    (each) => !areRelated(first, each) && [first, each].some(({ headerSeems }) => headerSeems !== "names"),
  );
  if (unlike) throw new Error(`its files seem to have no header: ${startOf(first)}, and ${startOf(unlike)}. ${REMEDY}`);
  const headerless = sources.find(({ headerSeems }) => headerSeems === "data");
  const doubt = headerless && `${startOf(headerless)}, so it seems to have no header.`;
  if (doubt && isFromCluster) throw new Error(`${doubt} ${REMEDY}`);
  if (doubt) return [`${doubt} That row is taken for one all the same. ${REMEDY}`];
  return isFromCluster && sources.length === 1 && first.headerSeems === "either"
    ? [`${startOf(first)}, which is taken for a header, though Spark and Hive write none by default. ${REMEDY}`]
    : [];
}
