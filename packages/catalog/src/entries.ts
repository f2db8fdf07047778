import { BraidError, type ColumnDefinition } from "@braid/parser";
import { columnTypes } from "./option-types.js";

/** What a catalog says about one dataset. */
export interface Entry {
  /** Option names and values, as Gimel spells them. Those that Braid does not know are ignored. */
  readonly properties: Readonly<Record<string, string>>;
  readonly columns?: readonly ColumnDefinition[] | undefined;
  readonly partitionedBy?: readonly string[] | undefined;
}

/** A column from a catalog. Its type is checked, since it may go into DDL. */
export function declaredColumn(name: unknown, type: unknown, nullable: unknown): ColumnDefinition | undefined {
  const parsed = typeof type === "string" ? columnTypes.parse(`x ${type}`) : undefined;
  return typeof name === "string" && parsed?.length === 1 && parsed[0]
    ? { name, type: parsed[0].type, nullable: String(nullable) !== "false" }
    : undefined;
}

interface FieldJson {
  readonly fieldName?: unknown;
  readonly fieldType?: unknown;
  readonly isFieldNullable?: unknown;
}

interface PropertiesJson {
  readonly fields?: readonly FieldJson[];
  readonly partitionFields?: readonly (FieldJson | string)[];
  readonly props?: Readonly<Record<string, unknown>>;
}

/** Reads Gimel's `dataSetProperties`. Its text is never repeated, since it can hold a password. */
export function parseDataSetProperties(text: string, dataset: string): Entry {
  try {
    const { fields = [], partitionFields = [], props = {} } = JSON.parse(text) as PropertiesJson;
    const typed = partitionFields
      .filter((field) => typeof field !== "string")
      .filter(({ fieldName }) => !fields.some((each) => each.fieldName === fieldName));
    const columns = [...fields, ...typed].map((field) =>
      declaredColumn(field.fieldName, field.fieldType, field.isFieldNullable),
    );
    if (columns.every((column) => column !== undefined)) {
      return {
        properties: Object.fromEntries(Object.entries(props).map(([key, value]) => [key, String(value)])),
        columns: columns.length > 0 ? columns : undefined,
        partitionedBy:
          partitionFields.length > 0
            ? partitionFields.map((field) => String(typeof field === "string" ? field : field.fieldName))
            : undefined,
      };
    }
  } catch {
    // Reported below.
  }
  const shape = '{"fields": [{"fieldName": "id", "fieldType": "INTEGER"}], "props": {"key": "value"}}';
  throw new BraidError("INVALID_OPTION", `The dataSetProperties of ${dataset} must be JSON such as ${shape}.`, {
    dataset,
  });
}
