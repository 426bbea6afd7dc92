// What PyAutoFit calls the operations on priors, and the formula that each stands for.

/** An operation on `left` and `right`, with the operator that writes it, or else its whole formula. */
export const COMPOUNDS: ReadonlyMap<unknown, string | ((left: string, right: string) => string)> = new Map(
  Object.entries({
    SumPrior: "+",
    MultiplePrior: "*",
    DivisionPrior: "/",
    PowerPrior: "**",
    GreaterThanLessThanAssertion: "<",
    GreaterThanLessThanEqualAssertion: "<=",
    FloorDivPrior: (left: string, right: string) => `floor(${left} / ${right})`,
    // Python's remainder has the sign of the divisor, and ours that of the dividend.
    ModPrior: (left: string, right: string) => `${left} - ${right} * floor(${left} / ${right})`
  })
);

/** A function of one `prior`. */
export const MODIFIERS: ReadonlyMap<unknown, string> = new Map(
  Object.entries({NegativePrior: "-", AbsolutePrior: "abs", Log: "log", Log10: "log10"})
);

/** The formula that ties a parameter to the one at this path, whatever characters that holds. */
export const tieTo = (path: string): string => `column(${JSON.stringify(path)})`;

export const pathTo = (parent: string, key: string): string => (parent ? `${parent}.${key}` : key);
