import type { TableName } from "../common/connector.js";
import type { Connection } from "../sql/driver/connection.js";
import { qualifiedName } from "../sql/driver/statements.js";
import type { Counter, ForeignKey, Structure } from "../sql/driver/structure.js";
import { gatherKeys } from "../sql/writing/foreign-keys.js";
import { textLiteral } from "./catalog.js";

/** Bits of `pg_trigger.tgtype`: for each row, and either before or instead. */
const MAY_SKIP = "g.tgtype & 1 <> 0 AND g.tgtype & 66 <> 0";
const ON_DELETE = 8;
const ACTS = "IN ('c', 'n', 'd')";

/** The target, its partitions and heirs, and what a view of them selects from. */
function family(table: string): string {
  return `WITH RECURSIVE family(oid) AS (
    SELECT CAST(CAST(${textLiteral(table)} AS regclass) AS oid)
    UNION SELECT next.oid FROM family f, LATERAL (
      SELECT inhrelid FROM pg_inherits WHERE inhparent = f.oid
      UNION ALL SELECT d.refobjid FROM pg_rewrite r JOIN pg_depend d ON d.objid = r.oid AND d.classid = 'pg_rewrite'::regclass
      WHERE r.ev_class = f.oid AND r.ev_type = '1' AND d.refclassid = 'pg_class'::regclass) AS next(oid))`;
}

/** Whether a policy lets the user run a command on some rows of `c`. */
function hasPolicy(command: string, condition = "true"): string {
  return `EXISTS (SELECT 1 FROM pg_policy p WHERE p.polrelid = c.oid AND p.polpermissive AND p.polcmd IN ('*', '${command}') AND ${condition}
    AND EXISTS (SELECT 1 FROM unnest(p.polroles) AS r WHERE CASE WHEN r = 0 THEN true ELSE pg_has_role(r, 'USAGE') END))`;
}

/** One row a fact: its kind, and up to two values. */
function factsSql(table: string): string {
  const own = `CAST(${textLiteral(table)} AS regclass)`;
  return `${family(table)}
    SELECT fact, NULL, NULL FROM pg_class c, LATERAL (VALUES
      ('view', relkind = 'v'), ('partitioned', relkind = 'p'),
      ('truncates', relkind IN ('r', 'p') AND has_table_privilege(c.oid, 'TRUNCATE')),
      ('hides', row_security_active(c.oid))) AS f(fact, holds) WHERE c.oid = ${own} AND holds
    UNION ALL SELECT 'secured', NULL, NULL FROM family JOIN pg_class c USING (oid) WHERE relrowsecurity OR relkind = 'f'
    UNION ALL SELECT 'referenced', NULL, NULL FROM family JOIN pg_constraint ON confrelid = family.oid
    UNION ALL SELECT 'parent', CAST(CAST(inhparent AS regclass) AS text), NULL FROM pg_inherits WHERE inhrelid = ${own}
    UNION ALL SELECT 'heir', CAST(nspname AS text), CAST(relname AS text) FROM pg_inherits JOIN pg_class c ON c.oid = inhrelid
      JOIN pg_namespace n ON n.oid = relnamespace WHERE inhparent = ${own} AND NOT relispartition
    UNION ALL SELECT 'trigger', tgname, CASE WHEN g.tgtype & 64 <> 0 THEN 'redirects' WHEN ${MAY_SKIP} THEN 'skips' END
      FROM family JOIN pg_trigger g ON tgrelid = family.oid WHERE NOT tgisinternal AND tgenabled <> 'D'
    UNION ALL SELECT 'keeps', NULL, NULL FROM family WHERE
      EXISTS (SELECT 1 FROM pg_trigger g WHERE tgrelid = family.oid AND ${MAY_SKIP} AND g.tgtype & ${ON_DELETE} <> 0)
      OR EXISTS (SELECT 1 FROM pg_rewrite WHERE ev_class = family.oid AND ev_type = '4')
    UNION ALL SELECT 'rule', rulename, CASE WHEN NOT is_instead THEN NULL
        WHEN ev_type = '3' AND pg_get_ruledef(r.oid) !~ 'NOTHING;$' THEN 'redirects' ELSE 'skips' END
      FROM family JOIN pg_rewrite r ON ev_class = family.oid WHERE ev_type <> '1' AND ev_enabled <> 'D'
    UNION ALL SELECT CASE WHEN to_jsonb(a) ->> 'attgenerated' <> '' THEN 'generated' WHEN attidentity = 'a' THEN 'immutable' END, attname, NULL
      FROM pg_attribute a WHERE attrelid = ${own} AND attnum > 0 AND NOT attisdropped AND (atthasdef OR attidentity <> '')
    UNION ALL SELECT 'counter', attname, CAST(CAST(s.oid AS regclass) AS text) FROM pg_attribute a, LATERAL (
        SELECT objid FROM pg_depend WHERE refclassid = 'pg_class'::regclass AND refobjid = attrelid AND refobjsubid = attnum AND deptype = 'i'
        UNION SELECT d.refobjid FROM pg_attrdef e JOIN pg_depend d ON d.classid = 'pg_attrdef'::regclass AND d.objid = e.oid
        WHERE adrelid = attrelid AND adnum = attnum) AS used(oid) JOIN pg_class s USING (oid)
      WHERE attrelid = ${own} AND attnum > 0 AND (atthasdef OR attidentity <> '') AND s.relkind = 'S'`;
}

/** A key that is declared on or to a partitioned table has a copy for each partition, which is left out. */
function referencesSql(table: string): string {
  return `${family(table)}
    SELECT k.oid, cn.nspname, c.relname, ca.attname, pn.nspname, p.relname, pa.attname,
      k.conrelid IN (SELECT oid FROM family), k.confdeltype ${ACTS}, k.confupdtype ${ACTS},
      has_schema_privilege(cn.oid, 'USAGE') AND NOT row_security_active(c.oid)
        AND (SELECT bool_and(has_column_privilege(c.oid, n, 'SELECT')) FROM unnest(k.conkey) AS n)
    FROM pg_constraint k CROSS JOIN unnest(k.conkey, k.confkey) WITH ORDINALITY AS pair(own, other, place)
    JOIN pg_class c ON c.oid = k.conrelid JOIN pg_namespace cn ON cn.oid = c.relnamespace
    JOIN pg_class p ON p.oid = k.confrelid JOIN pg_namespace pn ON pn.oid = p.relnamespace
    JOIN pg_attribute ca ON ca.attrelid = c.oid AND ca.attnum = pair.own
    JOIN pg_attribute pa ON pa.attrelid = p.oid AND pa.attnum = pair.other
    WHERE k.contype = 'f' AND k.confrelid IN (SELECT oid FROM family) AND NOT EXISTS (
      SELECT 1 FROM pg_constraint up WHERE up.oid = k.conparentid AND up.confrelid IN (SELECT oid FROM family))
    ORDER BY k.oid, place`;
}

/** A catalog query's guessed cost is high enough to have it compiled, which takes far longer than running it. */
function catalogRows(connection: Connection, sql: string): ReturnType<Connection["query"]> {
  return connection.query(`SET LOCAL jit = off; ${sql}`);
}

async function references(connection: Connection, table: string, isView: boolean): Promise<ForeignKey[]> {
  const rows = (await catalogRows(connection, referencesSql(table))).map((row) => row.map(String));
  return gatherKeys(
    rows.map(
      ([id = "", schema = "", child = "", column = "", database = "", parent = "", referenced = "", ...flags]) => {
        const [isInternal, actsOnDelete = true, actsOnUpdate = true, isReadable] = flags.map((flag) => flag === "t");
        return [
          id,
          {
            child: { database: schema, table: child },
            columns: [column],
            parent: { database, table: parent },
            referenced: [referenced],
            // A view need not show all of a table's rows.
            isInternal: isInternal === true && !isView,
            actsOnDelete,
            actsOnUpdate,
            isUnreadable: !isReadable,
          },
        ];
      },
    ),
  );
}

async function policyObstacle(connection: Connection, table: string): Promise<string | undefined> {
  const [[deletes, isChecked] = []] = await connection.query(
    `SELECT ${hasPolicy("d")}, ${hasPolicy("r")} OR ${hasPolicy("d", "pg_get_expr(p.polqual, p.polrelid) = 'true'")}
    FROM pg_class c WHERE c.oid = CAST(${textLiteral(table)} AS regclass)`,
  );
  if (deletes !== "t") return "it has row security, and no DELETE policy for this user";
  return isChecked === "t" ? undefined : "it has row security, and no SELECT policy by which to see that they are gone";
}

function counter(table: string, column: string, name: string, quote: (name: string) => string): Counter {
  const isAhead = (comparison: string): string =>
    `EXISTS (SELECT 1 FROM ${table} AS t WHERE t.${quote(column)} ${comparison} next)`;
  const behindSql = `SELECT 1 FROM (SELECT last_value + CASE WHEN is_called THEN seqincrement ELSE 0 END, seqincrement
      FROM ${name}, pg_sequence WHERE seqrelid = CAST(${textLiteral(name)} AS regclass)) AS counter(next, step)
    WHERE CASE WHEN step > 0 THEN ${isAhead(">=")} ELSE ${isAhead("<=")} END`;
  return { column, name, behindSql };
}

export async function inspect(connection: Connection, name: TableName, withKeys: boolean): Promise<Partial<Structure>> {
  const table = qualifiedName(name, connection.dialect);
  const facts = await catalogRows(connection, factsSql(table));
  const about = (kind: string): [string, string][] =>
    facts.filter(([fact]) => fact === kind).map(([, first, second]) => [first ?? "", second ?? ""]);
  const is = (kind: string): boolean => about(kind).length > 0;
  const named = (kind: string): string[] => about(kind).map(([first]) => first);
  const effects = [...about("trigger"), ...about("rule")].map(([, effect]) => effect);
  const maySkip = effects.some(Boolean);
  return {
    isView: is("view"),
    isPartitioned: is("partitioned"),
    partOf: named("parent")[0],
    heirs: about("heir").map(([database, heir]) => ({ database, table: heir })),
    generated: named("generated"),
    immutable: named("immutable"),
    counters: about("counter").map(([column, sequence]) => counter(table, column, sequence, connection.dialect.quote)),
    references: withKeys && is("referenced") ? await references(connection, table, is("view")) : [],
    reactions: [...new Set(["trigger", "rule"].flatMap((kind) => named(kind).map((each) => `${kind} ${each}`)))],
    maySkipRows: maySkip || is("secured"),
    mayKeepRows: is("keeps") || is("secured"),
    // Before partitions, a trigger moved each row into an heir.
    redirectsRows: effects.includes("redirects") || (maySkip && is("heir")),
    hidesRows: is("hides"),
    cannotClear: withKeys && is("hides") ? await policyObstacle(connection, table) : undefined,
    // TRUNCATE would pass over row security.
    refusesTruncate: !is("truncates") || is("hides"),
  };
}
