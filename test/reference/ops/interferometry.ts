import * as kit from "backsolve";
import {interferometry} from "backsolve/cells";

const flat = (image) => Float64Array.from(image.flat());
const shapeOf = (image) => [image.length, image[0].length];
const like = (image, values) => new kit.DenseMatrix(...shapeOf(image), values).to2DArray();
const chi2Of = ({visibility, amplitude, closurePhase, closureAmplitude}) => ({
  vis: visibility,
  amp: amplitude,
  cphase: closurePhase,
  logcamp: closureAmplitude
});

const regularisersOf = (x, prior, {l1, tv, tsv, kl} = {}) => ({
  l1: kit.l1Penalty({strength: l1}),
  tv: kit.totalVariation(shapeOf(x), {strength: tv, isotropic: true}),
  tsv: kit.squaredVariation(shapeOf(x), {strength: tsv}),
  kl: kit.entropyPenalty(flat(prior), {strength: kl})
});

function evaluate(loss, x) {
  const gradient = flat(x);
  return {value: loss.loss(flat(x), gradient), gradient: like(x, gradient)};
}

export default {
  "imaging.nufft"({image, pixelUas, refPixel, pulse, u, v, re, im}) {
    const transform = kit.skyTransform(
      {u, v},
      {shape: shapeOf(image), pixelSize: pixelUas, origin: refPixel ?? undefined, pulse, method: "gridded"}
    );
    const values = transform.apply(flat(image));
    return {
      re: values.filter((_, i) => i % 2 === 0),
      im: values.filter((_, i) => i % 2 === 1),
      adjoint: like(image, transform.adjoint(flat(re.map((real, k) => [real, im[k]])))),
      uniqueIndex: kit.distinctPairs(u, v).index
    };
  },

  async "imaging.read_vis"({file}) {
    const data = await kit.readVisibilities(file);
    const averaged = data.averaged();
    const [phases, amplitudes] = [kit.closurePhases(averaged, {degrees: true}), kit.closureAmplitudes(averaged)];
    const {u, v, re, im, errors: sigma} = averaged;
    return {
      ...{rows: data.count, stations: data.stations, frequencyHz: data.source.frequency, scans: data.scans().length},
      ...{u, v, re, im, sigma},
      closurePhase: phases.values,
      closurePhaseSigma: phases.errors,
      logClosureAmp: amplitudes.values,
      logClosureAmpSigma: amplitudes.errors
    };
  },

  "imaging.regularizer"({x, prior, model}) {
    const options = {shape: shapeOf(x), pixelSize: 1, model: model === "linear" ? "linear" : "log", weights: {}};
    const entries = Object.entries(regularisersOf(x, prior)).map(([name, penalty]) => {
      const domain = model === "logParameter" && name.startsWith("t") ? "parameterPenalties" : "penalties";
      return [name, evaluate(kit.skyLoss(kit.simulatedCoverage({scans: 1}), {...options, [domain]: [penalty]}), x)];
    });
    return Object.fromEntries(entries);
  },

  "imaging.rml_loss"({x, model, pixelUas, triangles, quadrangles, dataWeights, regWeights, prior, flux, ...data}) {
    const {vis: visibility, amp: amplitude, cphase: closurePhase, logcamp: closureAmplitude} = dataWeights;
    const loss = kit.skyLoss(new kit.Visibilities({...data, errors: data.sigma}), {
      shape: shapeOf(x),
      pixelSize: pixelUas,
      model,
      closures: {triangles, quadrangles},
      weights: {visibility, amplitude, closurePhase, closureAmplitude},
      penalties: [
        ...Object.values(regularisersOf(x, prior, regWeights)),
        kit.totalPenalty(flux, {strength: regWeights.flux})
      ]
    });
    const {value, gradient} = evaluate(loss, x);
    return {chi2: chi2Of(loss.report(flat(x)).chiSquares), loss: value, gradient};
  },

  async "imaging.m87_ring"({file}) {
    const run = interferometry({visibilities: file});
    const [{terms, chiSquares, flux}, ring] = [await run.get("fit"), await run.get("ring")];
    return {
      counts: ["amplitude", "closurePhase", "closureAmplitude"].map(
        (name) => terms.find(({term}) => term === name).misses.length
      ),
      chi2: chi2Of(chiSquares),
      flux,
      diameterUas: ring.diameter,
      brightAngleDeg: ring.brightAngle,
      centreToRing: ring.centreToRing
    };
  }
};
