import { at, BraidError } from "@braid/parser";
import type { LoadedColumn } from "../common/connector.js";
import type { Connection } from "../sql/driver/connection.js";

/** A value may be as long as `max_allowed_packet`, but so may its whole statement. Such values are sent ahead, in variables. */

export type Session = Pick<Connection, "query" | "execute">;

const PIECE_BYTES = 1 << 19;
const LONGEST_CONSTANT = 1 << 14;
const [QUOTE, COMMA] = [39, 44];

function constantsIn(row: Buffer): Buffer[] {
  const constants: Buffer[] = [];
  let start = 0;
  for (let position = 0; position <= row.length; position++) {
    if (row[position] === QUOTE) position = row.indexOf(QUOTE, position + 1);
    else if (position === row.length || row[position] === COMMA) {
      constants.push(row.subarray(start, position));
      start = position + 1;
    }
  }
  return constants;
}

/** Yields once a short spelling of a row's constants, which holds until it is resumed. */
export async function* sentAhead(
  session: Session,
  columns: readonly LoadedColumn[],
  row: Buffer,
): AsyncGenerator<string> {
  const [[limit] = []] = await session.query("SELECT @@max_allowed_packet");
  const variables: string[] = [];
  const spelled: string[] = [];
  for (const [index, constant] of constantsIn(row).entries()) {
    if (constant.length <= LONGEST_CONSTANT) {
      spelled.push(constant.toString());
      continue;
    }
    const isText = constant[0] === QUOTE;
    const bytes = isText
      ? Buffer.from(constant.toString("latin1", 1, constant.length - 1).replaceAll("''", "'"), "latin1")
      : Buffer.from(constant.toString("latin1", 2, constant.length - 1), "hex");
    if (bytes.length > Number(limit))
      throw new BraidError(
        "VALUE_DOES_NOT_FIT",
        `Column ${at(columns, index).name} cannot hold a value of ${bytes.length} bytes, since the server's max_allowed_packet is ${limit}. Nothing was written.`,
      );
    const first = variables.length;
    for (let start = 0; start < bytes.length; start += PIECE_BYTES) {
      variables.push(`@braid_piece_${variables.length}`);
      await session.execute(`SET ${variables.at(-1)} = X'${bytes.toString("hex", start, start + PIECE_BYTES)}'`);
    }
    const whole = `CONCAT(${variables.slice(first).join(", ")})`;
    spelled.push(isText ? `CONVERT(${whole} USING utf8mb4)` : whole);
  }
  yield spelled.join(",");
  if (variables.length > 0) await session.execute(`SET ${variables.map((name) => `${name} = NULL`).join(", ")}`);
}
