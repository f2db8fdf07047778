import type { Options } from "@braid/catalog";
import type { CsvOptions } from "@braid/connectors";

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
