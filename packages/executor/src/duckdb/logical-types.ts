import { decimalType, quoteIdentifier, quoteString, type SqlType, scalarType, TYPES, typeSql } from "@braid/parser";
import { duckdb, type LogicalType } from "./bindings.js";

const { Type } = duckdb;
const SPELLINGS: Readonly<Record<string, string>> = { TIMESTAMP_TZ: "TIMESTAMPTZ", TIME_TZ: "TIMETZ", SQLNULL: "NULL" };

function times<T>(count: number, item: (index: number) => T): T[] {
  return Array.from({ length: count }, (_, index) => item(index));
}

export function sqlTypeOf(type: LogicalType): SqlType {
  const id = duckdb.get_type_id(type);
  switch (id) {
    case Type.DECIMAL:
      return decimalType(duckdb.decimal_width(type), duckdb.decimal_scale(type));
    case Type.VARCHAR:
      return duckdb.logical_type_get_alias(type) === "JSON" ? TYPES.JSON : TYPES.VARCHAR;
    case Type.LIST:
      return { id: "LIST", element: sqlTypeOf(duckdb.list_type_child_type(type)) };
    case Type.ARRAY:
      return {
        id: "LIST",
        element: sqlTypeOf(duckdb.array_type_child_type(type)),
        size: duckdb.array_type_array_size(type),
      };
    case Type.MAP:
      return {
        id: "MAP",
        key: sqlTypeOf(duckdb.map_type_key_type(type)),
        value: sqlTypeOf(duckdb.map_type_value_type(type)),
      };
    case Type.STRUCT: {
      const field = (i: number): { name: string; type: SqlType } => ({
        name: duckdb.struct_type_child_name(type, i),
        type: sqlTypeOf(duckdb.struct_type_child_type(type, i)),
      });
      return { id: "STRUCT", fields: times(duckdb.struct_type_child_count(type), field) };
    }
    case Type.ENUM:
      return {
        id: "OTHER",
        sql: `ENUM(${times(duckdb.enum_dictionary_size(type), (i) => quoteString(duckdb.enum_dictionary_value(type, i))).join(", ")})`,
      };
    case Type.UNION: {
      const member = (i: number): string =>
        `${quoteIdentifier(duckdb.union_type_member_name(type, i))} ${typeSql(sqlTypeOf(duckdb.union_type_member_type(type, i)))}`;
      return { id: "OTHER", sql: `UNION(${times(duckdb.union_type_member_count(type), member).join(", ")})` };
    }
    default: {
      const name = Object.entries(Type).find(([, value]) => value === id)?.[0] ?? "VARCHAR";
      return scalarType(SPELLINGS[name] ?? name) ?? { id: "OTHER", sql: SPELLINGS[name] ?? name };
    }
  }
}
