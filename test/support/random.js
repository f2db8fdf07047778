/** A small seeded generator (mulberry32), so that any run can be repeated. */
export function seeded(seed) {
  let state = seed >>> 0;
  const next = () => {
    state = (state + 0x6d2b79f5) >>> 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
  const int = (least, greatest) => least + Math.floor(next() * (greatest - least + 1));
  const pick = (items) => items[int(0, items.length - 1)];
  return {
    int,
    pick,
    chance: (probability) => next() < probability,
    /** Calls one of the functions. */
    either: (...choices) => pick(choices)(),
    times: (least, greatest, make) => Array.from({ length: int(least, greatest) }, (_, index) => make(index)),
  };
}
