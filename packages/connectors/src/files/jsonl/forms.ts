import { type Field, type SqlType, TYPES } from "@braid/parser";
import { uniqueNames } from "@braid/planner";
import type { Slot } from "./slot.js";

/** How the values of a slot are read. */
export interface Form {
  readonly type: SqlType;
  /** What DuckDB is asked for. It differs from `type` where JSON comes as a string. */
  readonly readAs: SqlType;
  /** DuckDB passes every fraction through a double, so these values reach it as strings of their stored text. */
  readonly quoted?: "numbers" | "everything" | undefined;
  /** By stored key. */
  readonly members?: ReadonlyMap<string, Member>;
  /** A list's items, or a map's values. */
  readonly inner?: Form;
  /** It has quoted values or renamed keys, so DuckDB reads a copy. */
  readonly needsCopy: boolean;
}

export interface Member extends Form, Field {}

function scalar(type: SqlType, slot: Slot): Form {
  const needsCopy = slot.hasFraction && type.id !== "DOUBLE";
  return { type, readAs: type, needsCopy, quoted: needsCopy ? "numbers" : undefined };
}

function hasFractions({ hasFraction, items, values, members }: Slot): boolean {
  return hasFraction || [items, values, ...members.values()].some((slot) => slot && hasFractions(slot));
}

function json(slot: Slot): Form {
  return hasFractions(slot)
    ? { type: TYPES.JSON, readAs: TYPES.VARCHAR, quoted: "everything", needsCopy: true }
    : { type: TYPES.JSON, readAs: TYPES.JSON, needsCopy: false };
}

function container(slot: Slot, wrap: (type: SqlType) => SqlType): Form {
  const inner = formOf(slot);
  return { type: wrap(inner.type), readAs: wrap(inner.readAs), inner, needsCopy: inner.needsCopy };
}

export function kindsIn({ has }: Slot): string[] {
  return Object.entries(has).flatMap(([kind, isSeen]) => (isSeen && kind !== "null" ? [kind] : []));
}

/** `asStored` names members, in lower case, that are wanted as their text. */
export function recordForm(slot: Slot, asStored: ReadonlySet<string> = new Set()): Form {
  const slots = [...slot.members.values()];
  const names = uniqueNames(slots.map(({ key }, index) => key.replaceAll("\0", " ") || `column${index}`));
  const members = new Map(
    slots.map((member, index) => {
      const name = names[index] ?? member.key;
      const form = formOf(member, asStored.has(name.toLowerCase()));
      return [member.key, { ...form, name, needsCopy: form.needsCopy || name !== member.key }];
    }),
  );
  const all = [...members.values()];
  return {
    type: { id: "STRUCT", fields: all.map(({ name, type }) => ({ name, type })) },
    readAs: { id: "STRUCT", fields: all.map(({ name, readAs }) => ({ name, type: readAs })) },
    members,
    needsCopy: all.some(({ needsCopy }) => needsCopy),
  };
}

export function formOf(slot: Slot, isAsStored = false): Form {
  const { has, items, values, members } = slot;
  if (isAsStored || kindsIn(slot).length !== 1)
    return has.object || has.list ? json(slot) : scalar(TYPES.VARCHAR, slot);
  if (items) return container(items, (element) => ({ id: "LIST", element }));
  if (values) return container(values, (value) => ({ id: "MAP", key: TYPES.VARCHAR, value }));
  if (has.object) return members.size > 0 ? recordForm(slot) : json(slot);
  return scalar(has.boolean ? TYPES.BOOLEAN : has.number ? slot.numberType : slot.stringType, slot);
}
