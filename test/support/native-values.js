// Random values for each native type of each system, of which some fit and some do not.
// A kind makes a value's text, names the DuckDB types that it may be offered as, and tells whether a client printed it.

/** One spelling for each decimal number. */
function number(text) {
  const [, sign, whole, fraction, exponent = 0] = /^(-?)(\d*)\.?(\d*)(?:e([+-]?\d+))?$/i.exec(
    text.replace(/[$,]/g, ""),
  );
  const digits = (whole + fraction).replace(/^0+/, "");
  return digits && `${sign}.${digits.replace(/0+$/, "")}e${Number(exponent) - fraction.length + digits.length}`;
}

const withoutIdleZeros = (text) => text.replace(/(\.\d*?)0+(?!\d)/g, "$1").replace(/\.(?!\d)/g, "");

/** An instant in UTC, with all of its digits. */
function instant(text) {
  const [, day, clock = "00:00:00", fraction = "", offset = "+00"] =
    /^(\S+)(?: ([\d:]{8})(\.\d+)?([+-]\d\d)?(?::00)?)?$/.exec(text);
  return new Date(`${day}T${clock}${offset}:00`).toISOString().slice(0, 19) + withoutIdleZeros(fraction);
}

function interval(text) {
  const part = (unit) => Number(new RegExp(`(\\d+) ${unit}`).exec(text)?.[1] ?? 0);
  return [
    12 * part("year") + part("mon"),
    part("day"),
    withoutIdleZeros(/\d+:.*/.exec(text)?.[0] ?? "00:00:00"),
  ].join();
}

function kinds(random) {
  const digits = (least, most) => random.times(least, most, () => random.int(0, 9)).join("");
  const hex = (count) => random.times(count, count, () => random.int(0, 15).toString(16)).join("");
  const two = (least, most) => String(random.int(least, most)).padStart(2, "0");
  const often = (usual, rare) => (random.chance(0.7) ? usual() : rare());
  const decimal = (whole, places) =>
    `${random.chance(0.2) ? "-" : ""}${random.int(1, 9)}${digits(0, whole - 1)}.${digits(0, places)}0`;
  const near = (whole, places) =>
    often(
      () => decimal(whole, places),
      () => decimal(whole + 1, places + 3),
    );
  const fraction = (places) => `.${digits(0, random.chance(0.7) ? places : 8)}0`;
  const day = () => `${random.int(1960, 2045)}-${two(1, 12)}-${two(1, 28)}`;
  const clock = (places) => `${two(0, 23)}:${two(0, 59)}:${two(0, 59)}${fraction(places)}`;
  const moment = (places, zoned = 0.2) => `${day()} ${clock(places)}${random.chance(zoned) ? `+${two(1, 9)}:00` : ""}`;
  const letters = (most) =>
    random.times(0, most, () => random.pick([...(random.chance(0.7) ? "aZ07 " : "'\"\\,{\té日😀")])).join("");
  const kind = (make, canonical = String, types = () => []) => ({ make, canonical, types });
  const numbers = (text) => text.match(/-?[\d.]+(e[+-]?\d+)?/g).map(number);
  const isShort = (text) => text.replace(/\D/g, "").length <= 15;
  const micros = (type) => (text) => (/\.\d{7}|\+/.test(text) ? [] : [type]);
  const address = () => random.times(4, 4, () => random.int(0, 270)).join(".");
  return {
    number: (whole, places = 0) =>
      kind(
        () => near(whole, places) + (random.chance(0.15) ? `e${random.int(-2, 1)}` : ""),
        number,
        (text) => (isShort(text) && !text.includes("e") ? ["DOUBLE", "DECIMAL(30,15)"] : []),
      ),
    whole: (...choices) =>
      kind(
        () => String(random.pick(choices) + random.int(0, 1)),
        (text) => number({ t: "1", f: "0" }[text] ?? text),
        () => ["BIGINT", "DOUBLE"],
      ),
    text: (most) => kind(() => letters(most + 1)),
    /** A CHAR pads with blanks. */
    padded: (size) =>
      kind(
        () => letters(size + 1),
        (text) => text.padEnd(size + text.length - [...text].length),
      ),
    bytes: (least, most) =>
      kind(
        () => random.times(least, most, () => `\\x${hex(2)}`).join(""),
        (text) => text.replaceAll("\\x", "").toLowerCase(),
        () => ["BLOB"],
      ),
    day: kind(() => often(day, () => moment(0)), instant, micros("TIMESTAMP")),
    time: (places) => kind(() => clock(places), withoutIdleZeros, micros("TIME")),
    zonedTime: kind(() => `${clock(6)}+${two(1, 9)}`, withoutIdleZeros),
    moment: (places, zoned) => kind(() => moment(places, zoned), instant, micros("TIMESTAMP")),
    interval: (places, hasClock = 1) =>
      kind(
        () =>
          `${random.int(0, 30)} months ${random.int(0, 40)} days${random.chance(hasClock) ? ` ${clock(places)}` : ""}`,
        interval,
        micros("INTERVAL"),
      ),
    uuid: kind(
      () => [8, 4, 4, 4, random.pick([12, 12, 12, 11])].map(hex).join("-"),
      String,
      (text) => (text.length === 36 ? ["UUID"] : []),
    ),
    json: kind(
      () => `{"a": ${near(3, random.pick([2, 20]))}, "${random.pick([..."bbba"])}": [${random.int(0, 9)}]}`,
      (text) => text.replace(/-?[\d.]+(e[+-]?\d+)?/g, number),
      () => ["JSON"],
    ),
    bits: (least, most) => kind(() => random.times(least, most, () => random.int(0, 1)).join("")),
    address: kind(address),
    network: kind(() => `${address().replace(/\d+$/, random.pick(["0", "0", "1"]))}/24`),
    mac: (...sizes) => kind(() => Array.from({ length: random.pick(sizes) }, () => hex(2)).join(":")),
    /** Each `#` stands for a number. */
    shape: (template, places = 3) =>
      kind(
        () => template.replaceAll("#", () => near(2, random.pick([places, places, places, 20]))),
        (text) => numbers(text).sort().join(),
      ),
    range: (bound, canonical, [open, close] = ["", ""]) =>
      kind(
        () => `${open}[${bound.make()},)${close}`,
        (text) => canonical(/\["?([^",]*)/.exec(text)[1]),
      ),
    oneOf: (...choices) => kind(() => random.pick(choices)),
    list: (element) => ({
      make: () => `{"${element.make()}"}`,
      canonical: (text) => element.canonical(text.replace(/^\{"?|"?\}$/g, "")),
      types: () => [],
      offer: (text) => `['${text.slice(2, -2)}']`,
    }),
    /** Bare numbers, with no exponent. */
    count: kind(() => String(random.int(1, 999)) + random.pick(["", "", "", ".5"])),
    canonical: { number, instant },
  };
}

function postgres(k) {
  const { number, instant } = k.canonical;
  const bounds = {
    int4: [k.count, number],
    int8: [k.count, number],
    num: [k.number(3, 20), number],
    date: [k.day, instant],
    ts: [k.moment(6), instant],
    tstz: [k.moment(6, 0.7), instant],
  };
  const ranges = Object.entries(bounds).flatMap(([name, bound]) => [
    [`${name}range`, k.range(...bound)],
    [`${name}multirange`, k.range(...bound, ["{", "}"])],
  ]);
  const named = { regclass: "pg_class", regtype: "integer", regproc: "now", regprocedure: "now()", regoper: "||/" };
  const alsoNamed = { regoperator: "+(integer,integer)", regnamespace: "public", regrole: "pg_monitor" };
  const searching = { regconfig: "simple", regdictionary: "simple", regcollation: '"C"' };
  const references = Object.entries({ ...named, ...alsoNamed, ...searching }).map(([type, name]) => [
    type,
    k.oneOf(name, name, "no_such_thing"),
  ]);
  return {
    ...{ bool: k.whole(0, 0, 1), int2: k.number(4), int4: k.number(9), int8: k.number(18), oid: k.number(9) },
    ...{ float4: k.number(3, 3), float8: k.number(8, 8), money: k.number(6, 2), numeric: k.number(25, 25) },
    ...{ "numeric(8,2)": k.number(6, 2), "numeric(45,3)": k.number(42, 3), "numeric(4,-1)": k.whole(10, 120, 5550) },
    ...{ text: k.text(9), "varchar(4)": k.text(4), "char(4)": k.padded(4), bpchar: k.text(4), '"char"': k.text(1) },
    ...{ name: k.text(70), refcursor: k.text(4), citext: k.text(4), bytea: k.bytes(0, 4), uuid: k.uuid },
    ...{ date: k.day, time: k.time(6), "time(2)": k.time(2), timetz: k.zonedTime },
    ...{ timestamp: k.moment(6), "timestamp(1)": k.moment(1), "timestamptz(3)": k.moment(3, 0.7) },
    ...{ interval: k.interval(6), "interval(1)": k.interval(1), "interval day": k.interval(0, 0.3) },
    ...{ json: k.json, jsonb: k.json, "bit(3)": k.bits(3, 4), "varbit(3)": k.bits(0, 4) },
    ...{ inet: k.address, cidr: k.network, macaddr: k.mac(6, 6, 8), macaddr8: k.mac(8, 8, 6) },
    ...{
      point: k.shape("(#,#)"),
      lseg: k.shape("[(#,#),(0,1)]"),
      box: k.shape("(#,#),(0,1)"),
      line: k.shape("{#,1,#}"),
    },
    ...{ path: k.shape("[(#,#)]"), polygon: k.shape("((#,#))"), circle: k.shape("<(#,#),1>") },
    ...{ xml: k.oneOf("<a b='1'>é </a>", "text", "<a>"), jsonpath: k.oneOf('$."a"[1]', '$."b"', "$[") },
    ...{ tsvector: k.oneOf("'a':1 'b'", "'a':16383", "'a':16384"), tsquery: k.oneOf("'a' & !'b'", "'a':*", "a &") },
    ...{ xid: k.whole(7, 4294967295, 99), xid8: k.whole(7, -2, 99), cid: k.whole(7, 4294967295, 99) },
    ...{ tid: k.oneOf("(1,2)", "(0,65535)", "(1,65536)"), pg_lsn: k.oneOf("16/B374D848", "0/1", "1/") },
    ...{ int2vector: k.oneOf("1 2", "3", "70000"), oidvector: k.oneOf("1 2", "3", "-1") },
    ...{ pg_snapshot: k.oneOf("10:20:10,14", "1:1:", "9:1:"), txid_snapshot: k.oneOf("10:20:10,14", "1:1:", "9:1:") },
    ...{ aclitem: k.oneOf("=r/pg_monitor", "=arw/pg_monitor", "=?/pg_monitor") },
    ...{ mood: k.oneOf("sad", "happy", "2", "Sad"), low_price: k.number(1, 2), item: k.shape("(#,,)", 2) },
    ...{ hstore: k.oneOf('"a"=>"1"', '"a"=>NULL', '"a"=>"1", "a"=>"2"'), ltree: k.oneOf("a.b", "c", "a..b") },
    ...{ "int4[]": k.list(k.number(9)), "numeric(5,1)[]": k.list(k.number(4, 1)), "price[]": k.list(k.number(4, 2)) },
    ...{ "money[]": k.list(k.number(2, 2)), "time(0)[]": k.list(k.time(0)), "interval(1)[]": k.list(k.interval(1)) },
    ...{ seconds: k.list(k.moment(0)), "inet[]": k.list(k.address) },
    ...Object.fromEntries([...ranges, ...references]),
  };
}

/** What to select, where the client would not print a column's value as text. */
const printedBy = (select, kind) => ({ ...kind, select });

function mySql(k, isMariaDb) {
  const binary = (least, most) => printedBy("HEX(amount)", k.bytes(least, most));
  const sizes = { tinyint: 2, smallint: 4, mediumint: 6, int: 9, bigint: 18 };
  const integers = Object.entries(sizes).flatMap(([name, digits]) => [
    [name, k.number(digits)],
    [`${name} unsigned`, k.number(digits)],
  ]);
  const texts = ["latin1", "utf8", "utf16", "sjis", "ascii"].map((set) => [
    `varchar(4) CHARACTER SET ${set}`,
    k.text(4),
  ]);
  const long = ["tiny", "", "medium", "long"].flatMap((size) => [
    [`${size}text`, k.text(9)],
    [`${size}blob`, binary(0, 4)],
  ]);
  const point = (x) => `${"\\x00".repeat(4)}\\x01\\x01${"\\x00".repeat(17)}\\x${x}\\x3f`;
  const shapes = ["geometry", "point", "linestring", "polygon", "multipoint", "multilinestring", "multipolygon"];
  const spatial = [...shapes, "geometrycollection"].map((type) => [
    type,
    { ...binary(), make: k.oneOf(point("f0"), point("e0"), "\\x01").make },
  ]);
  return {
    ...Object.fromEntries([...integers, ...texts, ...long, ...spatial]),
    ...{ "decimal(8,2)": k.number(6, 2), "decimal(60,25)": k.number(35, 25), double: k.number(8, 8) },
    ...{ float: k.number(2, 1), "float(6,2)": k.number(4, 2), "double(12,3)": k.number(9, 3) },
    ...{ "bit(1)": printedBy("amount + 0", k.whole(0, 0, 1)), "bit(9)": printedBy("amount + 0", k.whole(0, 300, 511)) },
    ...{ year: k.whole(24, 1900, 2000, 2155), date: k.day, time: k.time(0), "time(6)": k.time(6) },
    ...{ datetime: k.moment(0), "datetime(4)": k.moment(4), "timestamp(2) NULL": k.moment(2, 0.5) },
    ...{ "char(4)": k.text(4), "varchar(4)": k.text(4), "binary(2)": binary(1, 2), "varbinary(2)": binary(0, 3) },
    ...{ "enum('2','a','b')": k.oneOf("2", "a", "b", "1", "A"), "set('a','b')": k.oneOf("", "a", "a,b", "b,a", "1") },
    json: k.json,
    ...(isMariaDb && { uuid: k.uuid, inet4: k.address, inet6: k.oneOf("::1", "2001:db8::1", "1::2::3") }),
  };
}

function sqlite(k) {
  const anything = k.oneOf("a", "12", "", "012", "1e2", "1.50", " 3");
  return {
    ...{ INTEGER: k.number(18), REAL: k.number(8, 8), NUMERIC: k.number(8, 8), BOOLEAN: k.whole(0, 0, 1) },
    ...{ "DECIMAL(10,2)": k.number(8, 2), "DECIMAL(25,5)": k.number(12, 5), "DECIMAL(25,0)": k.number(19) },
    ...{
      TEXT: k.text(9),
      "VARCHAR(4)": k.text(4),
      "CHAR(4)": k.text(4),
      BLOB: printedBy("hex(amount)", k.bytes(0, 4)),
    },
    ...{ DATE: k.day, TIME: k.time(6), DATETIME: k.moment(6), TIMESTAMPTZ: k.moment(6, 0.7) },
    ...{ "": anything, ANY: anything, NUM: anything, STRING: anything, POINT: anything },
  };
}

export function nativeValues(system, random, isMariaDb) {
  return { pg: postgres, my: mySql, lite: sqlite }[system](kinds(random), isMariaDb);
}
