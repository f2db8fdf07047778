import { dirname, sep } from "node:path";
import { type Field, type SqlType, TYPES } from "@braid/parser";
import { parseMoment } from "../columns/calendar.js";

const NULL_VALUE = "__HIVE_DEFAULT_PARTITION__";

/** A `key=value` folder. */
export interface Partition {
  readonly folder: string;
  readonly key: string;
  readonly value: string | null;
}

/** A percent sign that starts no escape of UTF-8 stands for itself. */
function decode(text: string): string {
  return text.replace(/(%[\dA-F]{2})+/gi, (escapes) => {
    try {
      return decodeURIComponent(escapes);
    } catch {
      return escapes.replace(/%[0-7]./g, decodeURIComponent);
    }
  });
}

export function partitionsOf(file: string): Partition[] {
  return dirname(file)
    .split(sep)
    .flatMap((folder) => {
      const [, key, value = ""] = /^([^=]+)=(.*)$/s.exec(folder) ?? [];
      return key === undefined
        ? []
        : [{ folder, key: decode(key), value: value === NULL_VALUE ? null : decode(value) }];
    });
}

/** The values that a file's folders give to its rows. */
export function partitionValuesOf(file: string): Map<string, string | null> {
  return new Map(partitionsOf(file).map(({ key, value }) => [key, value]));
}

/** A type is inferred only if every value would be spelled the same again, so `007` stays text. */
function inferType(values: readonly string[]): SqlType {
  if (values.length === 0) return TYPES.VARCHAR;
  if (values.every((value) => /^(0|-?[1-9]\d{0,17})$/.test(value))) return TYPES.BIGINT;
  return values.every((value) => value.length === 10 && parseMoment(value) !== undefined) ? TYPES.DATE : TYPES.VARCHAR;
}

export interface PartitionColumn extends Field {
  /** The value of each folder, by its name. */
  readonly values: ReadonlyMap<string, string | null>;
}

/** `files` are relative to the table's folder. */
export function partitionColumns(files: readonly string[]): PartitionColumn[] {
  const columns = new Map<string, { name: string; values: Map<string, string | null> }>();
  const partitions = files.map(partitionsOf);
  for (const { folder, key, value } of partitions.flat()) {
    const column = columns.get(key.toLowerCase()) ?? { name: key, values: new Map() };
    column.values.set(folder, value);
    columns.set(key.toLowerCase(), column);
  }
  const stray = partitions.findIndex(
    (own) => own.length !== columns.size || new Set(own.map(({ key }) => key.toLowerCase())).size !== columns.size,
  );
  if (stray >= 0) {
    const names = [...columns.values()].map(({ name }) => name).join(", ");
    throw new Error(`it is partitioned by ${names}, but ${files[stray]} is not in one folder for each.`);
  }
  return [...columns.values()].map(({ name, values }) => ({
    name,
    values,
    type: inferType([...values.values()].filter((value) => value !== null)),
  }));
}
