export type JsonNode = Readonly<Record<string, unknown>>;

export function isNode(value: unknown): value is JsonNode {
  return typeof value === "object" && value !== null;
}

export function* descendants(value: unknown, enter: (node: JsonNode) => boolean = () => true): Generator<JsonNode> {
  const pending = [value];
  while (pending.length > 0) {
    const next = pending.pop();
    if (!isNode(next) || (next !== value && !enter(next))) continue;
    yield next;
    for (const child of Object.values(next)) pending.push(child);
  }
}
