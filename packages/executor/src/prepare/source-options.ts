import type { Options } from "@braid/catalog";
import type { CsvOptions, StreamRequest, Transfer } from "@braid/connectors";
import { at } from "@braid/parser";

const MOST_BATCH_ROWS = 1 << 17;
const DEFAULT_BATCH_ROWS = 10_000;

export function transferOf(options: Options, protocol: "FASTEXPORT" | "FASTLOAD"): Transfer {
  const [read, write] = [options.get("gimel.jdbc.read.type"), options.get("gimel.jdbc.write.type")];
  const type =
    (protocol === "FASTEXPORT" ? read : (write ?? (read === protocol ? read : undefined))) ?? options.get("TYPE");
  return { bulk: type === undefined ? undefined : type === protocol, sessions: options.get("SESSIONS") };
}

/** How to fetch a query, given the options of each dataset in it. It may see uncommitted rows only if all of them allow that. */
export function readSettings(
  all: readonly Options[],
): Required<Pick<StreamRequest, "batchRows" | "transfer" | "accessLock">> {
  const transfers = all.map((options) => transferOf(options, "FASTEXPORT"));
  return {
    batchRows: Math.min(MOST_BATCH_ROWS, at(all, 0).get("fetchSize") || DEFAULT_BATCH_ROWS),
    transfer: transfers.find(({ bulk }) => bulk) ?? at(transfers, 0),
    accessLock: all.every((options) => options.get("teradata.accessLock")),
  };
}

export function csvOptions(options: Options): CsvOptions {
  return {
    delimiter: options.get("csv.delimiter"),
    encoding: options.get("csv.encoding"),
    header: options.get("csv.header"),
    skipRows: options.get("csv.skipRows"),
    decimal: options.get("csv.decimal"),
    dateFormat: options.get("csv.dateFormat"),
    nullValue: options.get("csv.nullValue"),
    keepEmptyRows: options.get("csv.keepEmptyRows"),
  };
}
