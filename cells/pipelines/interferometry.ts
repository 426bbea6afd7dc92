import {observeSky, ringSky, simulatedCoverage, table, writeSkyFits} from "backsolve";
import {interferometryExperiment} from "../experiments/interferometry.js";
import {inWords} from "../graph/input.js";
import {pipeline, type Graph, type ValuesOf} from "../graph/index.js";
import {gains, ring, scatter, trueSky} from "../interferometry.js";

const ends = [gains, ring, scatter, trueSky] as const;
const COMPASS = ["north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"];

async function summary(run: Graph<ValuesOf<(typeof ends)[number]>>): Promise<string> {
  const [data, fit, ring, scatter] = await Promise.all([
    run.get("data"),
    run.get("fit"),
    run.get("ring"),
    run.get("scatter")
  ]);
  const measure = (value: number, name: "diameter" | "brightAngle", digits: number) =>
    value.toFixed(digits) + (scatter ? ` ± ${scatter.errors[name].toFixed(digits)}` : "");
  const fitted = fit.terms.filter(({misses, weight}) => misses && weight);
  return [
    `${data.source.name ?? "The source"}: ${data.count} visibilities from ${data.stations.length} stations give ${fit.flux.toFixed(2)} Jy after ${fit.iterations} steps${fit.warmStarted ? " from the last image" : ""}.`,
    `Chi-square for each datum: ${fitted.map(({term, value}) => `${inWords(term)} ${value.toFixed(2)}`).join(", ")}.`,
    ring
      ? `The ring is ${measure(ring.diameter, "diameter", 1)} µas across and brightest to the ${COMPASS[Math.round(ring.brightAngle / 45) % 8]}, ` +
        `${measure(ring.brightAngle, "brightAngle", 0)}° east of north. Its centre has ${Math.round(100 * ring.centreToRing)}% of its brightness.`
      : "The image holds no ring.",
    ...(scatter
      ? ["The errors are the scatter from noise and gains alone. The regularisers' bias can be several times as large."]
      : [])
  ].join("\n");
}

/** From an interferometer's visibilities to an image of the sky, and the ring in it. */
export const interferometry = pipeline([...ends], {
  name: "interferometry",
  description: "Make an image from radio visibilities by regularised maximum likelihood, and measure the ring in it.",
  example() {
    const [sky, coverage] = [ringSky({shape: [64, 64], pixelSize: 2}), simulatedCoverage()];
    return {
      visibilities: observeSky(sky, coverage, {gainError: 0.07, randomPhases: true, seed: 1}),
      truth: {...sky, source: coverage.source}
    };
  },
  experiment: interferometryExperiment,
  summary,
  outputs: {
    "image.fits": async (run) => writeSkyFits(await run.get("fit")),
    "image.svg": async (run, plot) => plot.skyFigure(await run.get("fit"), {ring: await run.get("ring"), width: 480}),
    "coverage.svg": async (run, plot) => plot.baselinesFigure(await run.get("data"), {width: 480}),
    "amplitudes.svg": async (run, plot) => plot.amplitudesFigure(await run.get("data"), await run.get("prediction")),
    "residuals.svg": async (run, plot) => plot.lossMissesFigure(await run.get("fit")),
    "terms.csv": async (run) => (await run.get("fit")).table(),
    "ring.csv": async (run) => {
      const found = await run.get("ring");
      return found && table([{...found}]);
    },
    "nights.csv": async (run) => (await run.get("scatter"))?.table(),
    "visibilities.csv": async (run) => (await run.get("data")).table(),
    "gains.csv": async (run) => (await run.get("gains")).table()
  }
});
