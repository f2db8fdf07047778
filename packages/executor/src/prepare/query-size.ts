import {
  type Ast,
  at,
  errorAt,
  type Field,
  MAX_COPIED_TERMS,
  MAX_DATASET_REFERENCES,
  MAX_VIEW_DEPTH,
  MAX_VIEW_REFERENCES,
  type QueryText,
  TOO_MANY_COPIES,
  TOO_MANY_DATASETS,
} from "@braid/parser";

/** A query or a view, with the views that it reads and how often. */
interface Reader {
  readonly text: QueryText;
  readonly parsed: Ast.ParsedQuery;
  readonly reads: ReadonlyMap<Reader, number>;
}

/** What there is of each once every view has been written out in its readers' place. */
interface Size {
  datasets: number;
  views: number;
  depth: number;
  terms: number;
}

function excessOf({ datasets, views, depth, terms }: Size, typedTerms: number): string | undefined {
  const counting = "A view counts each time that it is read.";
  if (datasets > MAX_DATASET_REFERENCES) return `${TOO_MANY_DATASETS} ${counting}`;
  if (views > MAX_VIEW_REFERENCES)
    return `This query names views more than the limit of ${MAX_VIEW_REFERENCES} times. ${counting}`;
  if (depth > MAX_VIEW_DEPTH) return `Views read each other deeper than the limit of ${MAX_VIEW_DEPTH}.`;
  return terms - typedTerms > MAX_COPIED_TERMS ? TOO_MANY_COPIES : undefined;
}

/**
 * Refuses a query that would grow past a limit in DuckDB's binder, which cannot be interrupted and has no cap on its memory.
 * Each of `readers` comes after the views that it reads, and `fields` are their tables' columns.
 */
export function checkSize(readers: readonly Reader[], fields: readonly Field[]): void {
  const columns = new Set(fields.map(({ name }) => name.toLowerCase()));
  const sizes = new Map<Reader, Size>();
  let typedTerms = 0;
  for (const reader of readers) {
    const { typed, writtenOut, names } = reader.parsed.countTerms(columns);
    const size = { datasets: reader.text.datasets.length, views: 0, depth: 0, terms: writtenOut };
    for (const [view, times] of reader.reads) {
      const { datasets, views, depth, terms } = sizes.get(view) as Size;
      size.datasets += times * datasets;
      size.views += times * (views + 1);
      size.depth = Math.max(size.depth, depth + 1);
      size.terms += times * terms;
    }
    sizes.set(reader, size);
    typedTerms += typed;
    for (const name of names) columns.add(name);
    const excess = excessOf(size, typedTerms);
    if (excess) throw errorAt(at(readers, readers.length - 1).text.position, "LIMIT_EXCEEDED", excess);
  }
}
