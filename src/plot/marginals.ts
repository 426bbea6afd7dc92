import * as Plot from "@observablehq/plot";
import {clamp, type Draws, type Posterior} from "backsolve";
import * as d3 from "d3";
import {colours} from "./colours.js";
import {rangeOf, shortNumber, shownNames, type DrawsFigureOptions} from "./draws.js";
import {figure, panels, type Figure} from "./figure.js";

/** The weighted density of a parameter in equal bins, with fewer of them while draws are scarce. */
function binned(
  draws: Draws,
  name: string,
  [from, to]: readonly number[]
): {x1: number; x2: number; density: number}[] {
  const count = clamp(Math.round(Math.sqrt(draws.effectiveSize)), 8, 40);
  const step = (to - from) / count;
  const bins = d3.range(count).map((i) => ({x1: from + i * step, x2: from + (i + 1) * step, density: 0}));
  draws.column(name).forEach((x, i) => {
    const bin = bins[Math.floor((x - from) / step)];
    if (bin) bin.density += draws.weights[i] / step;
  });
  return bins;
}

/** The posterior of each parameter, under the curve of its prior where that depends on no other parameter. */
export function marginalsFigure(
  {model, draws}: Pick<Posterior, "model" | "draws">,
  {names, truth, width = 640, height = 150, title}: DrawsFigureOptions = {}
): Figure {
  const shown = shownNames(draws, names ?? model.names.slice(0, 6), 6);
  const columns = Math.max(1, Math.min(shown.length, 3, Math.floor(width / 200)));
  const plots = shown.map((name) => {
    const prior = model.priorOf(name);
    const [low, high] = rangeOf(draws, name, truth?.[name]);
    const [least, most] = [model.lower, model.upper].map((limits) => limits[model.names.indexOf(name)]);
    const domain = [Math.max(low, least ?? low), Math.min(high, most ?? high)];
    const bins = binned(draws, name, domain);
    const places = d3.range(0.5, 120).map((i) => d3.interpolateNumber(domain[0], domain[1])(i / 120));
    const curve = prior ? places.map((x) => [x, Math.exp(prior.logDensity(x))]) : [];
    const tallest = d3.max(bins, ({density}) => density)!;
    // The scale makes room for the prior, unless that would flatten the posterior.
    const top = 1.08 * clamp(d3.max(curve, ([, density]) => density) ?? 0, tallest, 2 * tallest);
    return figure({
      width: Math.floor(width / columns),
      height: columns === 1 ? Math.min(height, 120) : height,
      marginTop: 6,
      marginLeft: 12,
      marginRight: 12,
      x: {domain, label: name, labelAnchor: "center", labelArrow: false, ticks: 5, tickFormat: shortNumber},
      y: {domain: [0, top], axis: null},
      marks: [
        Plot.rectY(bins, {x1: "x1", x2: "x2", y: "density", fill: colours.estimate, fillOpacity: 0.75}),
        Plot.line(curve, {stroke: colours.prediction, strokeWidth: 2, clip: true}),
        Plot.ruleX(truth?.[name] === undefined ? [] : [truth[name]], {stroke: colours.truth, strokeWidth: 2}),
        Plot.ruleY([0])
      ]
    });
  });
  const {partial, reweighted} = draws.origin;
  const legend = [
    {
      label: partial === "warm-up" ? "warming up" : reweighted ? "posterior, reweighted" : "posterior",
      colour: colours.estimate
    },
    ...(shown.some((name) => model.priorOf(name))
      ? [{label: "prior", colour: colours.prediction, shape: "line" as const}]
      : []),
    ...(shown.some((name) => truth?.[name] !== undefined)
      ? [{label: "truth", colour: colours.truth, shape: "line" as const}]
      : [])
  ];
  return panels(plots, {columns, title, legend});
}
