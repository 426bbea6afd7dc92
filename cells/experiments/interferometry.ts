import {InputError, measureRing, refitSky, ringErrors, turnsTowards, type Experiment} from "backsolve";
import type {Graph, Truth, ValuesOf} from "../graph/index.js";
import type {ring, scatter, trueSky} from "../interferometry.js";

/** Fresh noise and gains on the same baselines. The errors are those of one bootstrap, since one for each night would take too long. */
export async function interferometryExperiment(
  run: Graph<ValuesOf<typeof ring | typeof scatter | typeof trueSky>>,
  {truth: stated}: {readonly truth?: Truth}
): Promise<Experiment> {
  if (stated) throw new InputError('The truth of an image is given as a FITS file, in the input "truth".');
  const [loss, schedule, reach, known] = await Promise.all([
    run.get("loss"),
    run.get("schedule"),
    run.get("reach"),
    run.get("trueSky")
  ]);
  const sky = known ?? (await run.get("fit"));
  const wanted = measureRing(sky, {reach});
  if (!wanted) throw new InputError("The image holds no ring, so there is nothing to measure.");
  const {errors} = await ringErrors(loss, sky, {
    schedule,
    reach,
    resamples: (await run.get("resamples")) || 6,
    seed: await run.get("seed")
  });
  return {
    kind: "fixed",
    names: ["diameter", "bright angle"],
    description: known ? "the true image" : "the fitted image",
    async trial(seed) {
      const fit = await refitSky(loss, sky, {...schedule, seed});
      const found = measureRing(fit, {reach});
      if (!found) throw new InputError("This night's image holds no ring.");
      const angle = found.brightAngle + turnsTowards(found.brightAngle, wanted.brightAngle);
      return {
        truth: [wanted.diameter, wanted.brightAngle],
        estimates: {
          values: [found.diameter, angle],
          errors: [errors.diameter, errors.brightAngle]
        },
        converged: fit.converged
      };
    }
  };
}
