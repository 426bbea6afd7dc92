/** Each item's number among the distinct ones, and where each of those first appears. */
interface Numbering {
  readonly codes: Int32Array;
  readonly firsts: number[];
}

/** Numbers the distinct items in the order in which they first appear. */
export function numberDistinct<Item>(items: ArrayLike<Item>): Numbering {
  const seen = new Map<Item, number>();
  const codes = new Int32Array(items.length);
  const firsts: number[] = [];
  for (let i = 0; i < items.length; i++) {
    let code = i > 0 && items[i] === items[i - 1] ? codes[i - 1] : seen.get(items[i]);
    if (code === undefined) seen.set(items[i], (code = firsts.push(i) - 1));
    codes[i] = code;
  }
  return {codes, firsts};
}

/** Numbers the distinct combinations of the columns' items. */
export function numberCombinations(columns: readonly ArrayLike<unknown>[], count: number): Numbering {
  return columns.reduce<Numbering>(
    (sofar, column) => {
      const {codes, firsts} = numberDistinct(column);
      if (sofar.firsts.length === 1) return {codes, firsts};
      return numberDistinct(Array.from(codes, (code, i) => sofar.codes[i] * firsts.length + code));
    },
    numberDistinct(new Int32Array(count))
  );
}
