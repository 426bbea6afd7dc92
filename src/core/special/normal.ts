// The normal distribution function by Cody's rational approximations (1969), and its inverse by Wichura's (1988).
import {LOG_ROOT_TWO_PI} from "./gamma.js";
import {logOneMinusExp, logSubtractExp} from "./logarithms.js";
import {horner} from "./polynomial.js";

type Rational = readonly [numerator: readonly number[], denominator: readonly number[]];
const ratio = (rational: Rational, x: number): number => horner(rational[0], x) / horner(rational[1], x);

const CENTRE_EDGE = 0.67448975;
const CDF_CENTRE: Rational = [
  [0.06568233791820745, 2.2352520354606837, 161.02823106855587, 1067.6894854603709, 18154.98125334356],
  [1, 47.202581904688245, 976.0985517377767, 10260.932208618979, 45507.78933502673]
];
const CDF_SHOULDER: Rational = [
  [
    1.0765576773720192e-8, 0.39894151208813466, 8.883149794388377, 93.50665613217785, 597.2702763948002,
    2494.5375852903726, 6848.190450536283, 11602.65143764735, 9842.714838383978
  ],
  [
    1, 22.266688044328117, 235.387901782625, 1519.3775994075547, 6485.558298266761, 18615.571640885097,
    34900.95272114598, 38912.00328609327, 19685.429676859992
  ]
];
const CDF_TAIL: Rational = [
  [
    0.023073441764940174, 0.215898534057957, 0.12740116116024736, 0.022235277870649807, 0.0014216191932278934,
    2.9112874951168793e-5
  ],
  [1, 1.284260096144911, 0.4682382124808651, 0.06598813786892856, 0.0037823963320275824, 7.297515550839662e-5]
];
const QUANTILE_CENTRE: Rational = [
  [
    2509.0809287301227, 33430.57558358813, 67265.7709270087, 45921.95393154987, 13731.69376550946, 1971.5909503065513,
    133.14166789178438, 3.3871328727963665
  ],
  [
    5226.495278852546, 28729.085735721943, 39307.89580009271, 21213.794301586597, 5394.196021424751, 687.1870074920579,
    42.31333070160091, 1
  ]
];
const QUANTILE_SHOULDER: Rational = [
  [
    0.0007745450142783414, 0.022723844989269184, 0.2417807251774506, 1.2704582524523684, 3.6478483247632045,
    5.769497221460691, 4.630337846156546, 1.4234371107496835
  ],
  [
    1.0507500716444169e-9, 0.0005475938084995345, 0.015198666563616457, 0.14810397642748008, 0.6897673349851,
    1.6763848301838038, 2.053191626637759, 1
  ]
];
const QUANTILE_TAIL: Rational = [
  [
    2.0103343992922881e-7, 2.7115555687434876e-5, 0.0012426609473880784, 0.026532189526576124, 0.29656057182850487,
    1.7848265399172913, 5.463784911164114, 6.657904643501103
  ],
  [
    2.0442631033899397e-15, 1.421511758316446e-7, 1.8463183175100548e-5, 0.0007868691311456133, 0.014875361290850615,
    0.1369298809227358, 0.599832206555888, 1
  ]
];

const INVERSE_ROOT_TWO_PI = 0.3989422804014327;

/** Φ(z) - 1/2 near the centre. */
const centralMass = (z: number): number => z * ratio(CDF_CENTRE, z * z);

/** Φ(-z) exp(z²/2) beyond the centre. */
function scaledTail(z: number): number {
  if (z * z <= 32) return ratio(CDF_SHOULDER, z);
  const inverseSquare = 1 / (z * z);
  return (INVERSE_ROOT_TWO_PI - inverseSquare * ratio(CDF_TAIL, inverseSquare)) / z;
}

/** exp(-factor x²). The square is split so that its rounding error is not magnified. */
function gaussianDecay(x: number, factor: number): number {
  if (x > 40) return 0;
  const head = Math.fround(x);
  return Math.exp(-factor * head * head) * Math.exp(-factor * (x - head) * (x + head));
}

/** Φ(z), the probability that a standard normal is below z. For the upper tail, take Φ(-z). */
export function normalCdf(z: number): number {
  const size = Math.abs(z);
  if (size <= CENTRE_EDGE) return 0.5 + centralMass(z);
  const tail = gaussianDecay(size, 0.5) * scaledTail(size);
  return z < 0 ? tail : 1 - tail;
}

/** log Φ(z), finite however far out z is. */
export function normalLogCdf(z: number): number {
  if (z < -CENTRE_EDGE) return Math.log(scaledTail(-z)) - 0.5 * z * z;
  return Math.log1p(-normalCdf(-z));
}

/** φ(z) / Φ(z), the derivative of log Φ. */
export function normalLogCdfSlope(z: number): number {
  return INVERSE_ROOT_TWO_PI / (z < -CENTRE_EDGE ? scaledTail(-z) : normalCdf(z) * Math.exp(0.5 * z * z));
}

/** log(Φ(upper) - Φ(lower)), accurate when both limits lie far out in one tail. */
export function normalLogMass(lower: number, upper: number): number {
  if (lower >= upper) return -Infinity;
  if (lower > 1) return normalLogMass(-upper, -lower);
  if (upper < -1) return logSubtractExp(normalLogCdf(upper), normalLogCdf(lower));
  return Math.log(0.5 * (erf(upper * Math.SQRT1_2) - erf(lower * Math.SQRT1_2)));
}

/** The error function. */
export function erf(x: number): number {
  const z = x * Math.SQRT2;
  return Math.abs(z) <= CENTRE_EDGE ? 2 * centralMass(z) : Math.sign(x) * (1 - erfc(Math.abs(x)));
}

/** 1 - erf(x), accurate in the tail. */
export function erfc(x: number): number {
  const z = Math.abs(x) * Math.SQRT2;
  if (z <= CENTRE_EDGE) return 1 - erf(x);
  const tail = 2 * gaussianDecay(Math.abs(x), 1) * scaledTail(z);
  return x < 0 ? 2 - tail : tail;
}

/** How many standard deviations out a tail of this log probability begins, for tails below 0.075. */
function tailDistance(logTail: number): number {
  const root = Math.sqrt(-logTail);
  if (root <= 5) return ratio(QUANTILE_SHOULDER, root - 1.6);
  if (root <= 27) return ratio(QUANTILE_TAIL, root - 5);
  // Below the smallest double the approximation runs out, and log Φ(-z) = logTail is a contraction in z.
  let z = root * Math.SQRT2;
  for (let i = 0; i < 6 && z < 1e100; i++) z = Math.sqrt(2 * (Math.log(scaledTail(z)) - logTail));
  return z;
}

/** Φ⁻¹(p). For a small upper tail q, take -Φ⁻¹(q). */
export function normalQuantile(probability: number): number {
  const offset = probability - 0.5;
  if (Math.abs(offset) <= 0.425) return offset * ratio(QUANTILE_CENTRE, 0.180625 - offset * offset);
  return offset < 0 ? -tailDistance(Math.log(probability)) : tailDistance(Math.log(1 - probability));
}

/** Φ⁻¹(exp(logProbability)), for probabilities too close to 0 or 1 to be written as numbers. */
export function normalQuantileOfLog(logProbability: number): number {
  if (logProbability < -3) return -tailDistance(logProbability);
  return logProbability > -0.05
    ? tailDistance(logOneMinusExp(logProbability))
    : normalQuantile(Math.exp(logProbability));
}

/** The log density of a standard normal. */
export function normalLogDensity(z: number): number {
  return -0.5 * z * z - LOG_ROOT_TWO_PI;
}

/** The log density of a Gaussian in `size` dimensions, from its chi-square and its covariance's log determinant. */
export function gaussianLogDensity(chiSquare: number, logDeterminant: number, size: number): number {
  return -(chiSquare + logDeterminant) / 2 - size * LOG_ROOT_TWO_PI;
}
