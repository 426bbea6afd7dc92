import {checkNumber} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {gaussLegendre} from "../../core/quadrature.js";
import {random, type Seed} from "../../core/random.js";
import {addFishers} from "../../likelihood/fisher-algebra.js";
import type {FisherMatrix} from "../../likelihood/fisher.js";
import {concatenate, tabulate} from "../../linalg/vector.js";
import {supernovaFisher, supernovaMagnitudes, supernovaVariances, type CatalogueOptions} from "./catalogue.js";

/** So many supernovae, spread evenly between two redshifts. */
export interface RedshiftWindow {
  readonly from: number;
  readonly to: number;
  readonly count: number;
}

/** A planned survey. */
export interface SupernovaSurvey extends CatalogueOptions {
  readonly windows: readonly RedshiftWindow[];
  /** The standard deviations of the true colours and stretches; 0 unless given. */
  readonly colourDispersion?: number;
  readonly stretchDispersion?: number;
}

/** A simulated catalogue. */
export interface SupernovaMock {
  readonly redshift: Float64Array;
  readonly colour: Float64Array;
  readonly stretch: Float64Array;
  readonly variance: Float64Array;
  readonly magnitude?: Float64Array;
}

function checked({
  windows,
  colourDispersion = 0,
  stretchDispersion = 0
}: SupernovaSurvey): [windows: RedshiftWindow[], colour: number, stretch: number] {
  if (!Array.isArray(windows)) throw new InputError("A survey's windows must be a list of {from, to, count}.");
  const filled = (windows as RedshiftWindow[]).filter((window, k) => {
    checkNumber(`The start of window ${k + 1}`, window?.from, {min: 0});
    checkNumber(`The end of window ${k + 1}`, window.to, {min: window.from});
    return checkNumber(`The count of window ${k + 1}`, window.count, {min: 0}) > 0;
  });
  if (filled.length === 0) throw new InputError("The survey has no supernovae. Give a window with a count above 0.");
  return [
    filled,
    checkNumber("The colour dispersion", colourDispersion, {min: 0}),
    checkNumber("The stretch dispersion", stretchDispersion, {min: 0})
  ];
}

/** Simulates one catalogue. Its magnitudes scatter by their errors, unless `noise` is false. */
export function simulateSupernovae(
  survey: SupernovaSurvey,
  {seed, noise = true}: {readonly seed?: Seed; readonly noise?: boolean} = {}
): Required<SupernovaMock> {
  const [[windows, ...dispersions], stream] = [checked(survey), random(seed)];
  const redshift = concatenate(
    windows.map(({from, to, count}) => tabulate(Math.round(count), () => to - (to - from) * stream.uniform()))
  );
  const [colour, stretch] = dispersions.map((dispersion) => redshift.map(() => dispersion * stream.normal()));
  const catalogue = {redshift, colour, stretch};
  const variance = supernovaVariances(catalogue, survey);
  const magnitude = supernovaMagnitudes(catalogue, survey).map((exact, i) =>
    noise ? exact + Math.sqrt(variance[i]) * stream.normal() : exact
  );
  return {...catalogue, variance, magnitude};
}

const NODES = 48;

/** Four supernovae with these colours and stretches, in units of the dispersions, have the moments of the whole population. */
const CORNERS = [
  [1, 1],
  [1, -1],
  [-1, 1],
  [-1, -1]
];

/** The information that a survey is expected to hold: by quadrature, or as the mean over so many simulated catalogues, or `toys`. */
export function surveyFisher(
  survey: SupernovaSurvey,
  {toys, seed}: {readonly toys?: number; readonly seed?: Seed} = {}
): FisherMatrix {
  const [windows, colourDispersion, stretchDispersion] = checked(survey);
  if (toys !== undefined) {
    const [length, stream] = [checkNumber("The number of toys", toys, {min: 1, integer: true}), random(seed)];
    const each = Array.from({length}, (_, k) =>
      supernovaFisher(simulateSupernovae(survey, {seed: stream.split(k)}), survey)
    );
    return addFishers(each, {title: each[0].title}).scale(1 / toys);
  }
  const {nodes, weights} = gaussLegendre(NODES, 0, 1);
  const entries = windows.flatMap(({from, to, count}) =>
    CORNERS.flatMap(([colour, stretch]) =>
      Array.from(nodes, (node, k) => [
        from + (to - from) * node,
        colour * colourDispersion,
        stretch * stretchDispersion,
        (count * weights[k]) / 4
      ])
    )
  );
  const [redshift, colour, stretch, counts] = [0, 1, 2, 3].map((j) => entries.map((entry) => entry[j]));
  return supernovaFisher({redshift, colour, stretch}, {...survey, counts});
}
