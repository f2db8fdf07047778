import { medianSeconds } from "./measure.js";

const list = (count, item, separator) => Array.from({ length: count }, (_, index) => item(index)).join(separator);

export async function planning(world, { rounds }) {
  await world.pg.run("CREATE TABLE planned (a int)");
  const explain = (condition) => () => world.plan(`SELECT a FROM {pg}.planned WHERE ${condition}`);
  const { plain, ...large } = await medianSeconds(
    {
      plain: explain("a = 1"),
      "a 10,000-item IN list": explain(`a IN (${list(10_000, String, ", ")})`),
      "1,000 ORs": explain(list(1000, (i) => `a = ${i}`, " OR ")),
    },
    rounds,
  );
  const inMs = (seconds) => `${Math.round(seconds * 1000)} ms`;
  return Object.entries(large).map(([name, seconds]) => ({
    work: `Planning ${name}`,
    figure: inMs(seconds),
    against: `${inMs(plain)} for one equality`,
    ratio: seconds / plain,
  }));
}
