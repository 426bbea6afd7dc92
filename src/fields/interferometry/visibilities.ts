import {checkEach, checkNumber, checkVector} from "../../core/check.js";
import {RADIANS} from "../../core/earth.js";
import {InputError} from "../../core/errors.js";
import {remembered} from "../../core/recent.js";
import {defineKind, type Spec} from "../../core/spec.js";
import {table, type Table} from "../../io/table.js";
import {gather, hadamard, indexRange, sum, tabulate} from "../../linalg/vector.js";

/** What was observed, as far as it is known. Angles are in degrees. */
export interface SkySource {
  readonly name?: string;
  readonly rightAscension?: number;
  readonly declination?: number;
  /** In hertz. */
  readonly frequency?: number;
  /** The modified Julian date from which times count. */
  readonly day?: number;
}

/** An entry for each measurement: u and v in wavelengths, the rest in janskys. Each error is that of re and of im alike. */
export interface VisibilityColumns {
  readonly u: ArrayLike<number>;
  readonly v: ArrayLike<number>;
  readonly re: ArrayLike<number>;
  readonly im: ArrayLike<number>;
  readonly errors: ArrayLike<number>;
  /** In hours. Closure quantities and gains need the times and the stations. */
  readonly time?: ArrayLike<number>;
  /** In hertz, where there are several channels. */
  readonly frequency?: ArrayLike<number>;
  readonly station1?: readonly string[];
  readonly station2?: readonly string[];
  readonly source?: SkySource;
  readonly warnings?: readonly string[];
}

/** How rows are gathered into scans. */
export interface ScanOptions {
  /** A pause of more than this many hours starts a new scan: 0.0165, about a minute, unless given. */
  readonly gap?: number;
  /** A channel more than this share above the first of its band starts a new band, whose scans are its own: 0.02 unless given. */
  readonly bandwidth?: number;
}

const NUMBERS = ["u", "v", "re", "im", "errors", "time", "frequency"] as const;

/** For each row, the lowest frequency of its band. */
function bandsOf(frequency: Float64Array, bandwidth: number): Float64Array {
  const bands = new Map<number, number>();
  let first = NaN;
  for (const channel of Float64Array.from(new Set(frequency)).sort()) {
    if (Number.isNaN(first) || channel - first > bandwidth * first) first = channel;
    bands.set(channel, first);
  }
  return frequency.map((channel) => bands.get(channel)!);
}

const visibilitySpec = defineKind("visibilities", (columns: VisibilityColumns) => new Visibilities(columns));

/** Samples of the sky's Fourier transform. Each is turned so that its first station is alphabetically before its second. */
export class Visibilities implements Required<VisibilityColumns> {
  readonly u: Float64Array;
  readonly v: Float64Array;
  readonly re: Float64Array;
  readonly im: Float64Array;
  readonly errors: Float64Array;
  readonly time: Float64Array;
  readonly frequency: Float64Array;
  readonly station1: readonly string[];
  readonly station2: readonly string[];
  readonly source: SkySource;
  readonly warnings: readonly string[];

  constructor(columns: VisibilityColumns) {
    const {length} = checkVector("u", columns.u);
    if (!length) throw new InputError("There are no visibilities.");
    const unnamed = new Array<string>(length).fill("");
    const {
      station1 = unnamed,
      station2 = unnamed,
      time = new Float64Array(length),
      source = {},
      warnings = []
    } = columns;
    if (station1.length !== length || station2.length !== length)
      throw new InputError(`Each of the ${length} visibilities needs two stations.`);
    const swapped = (k: number) => station1[k] > station2[k];
    const turned = (name: "u" | "v" | "im") =>
      checkVector(name, columns[name], {length}).map((value, k) => (swapped(k) ? -value : value));
    this.u = turned("u");
    this.v = turned("v");
    this.re = checkVector("re", columns.re, {length});
    this.im = turned("im");
    this.errors = checkVector("The errors", columns.errors, {length, above: 0});
    this.time = checkVector("The times", time, {length});
    this.frequency = checkEach("The frequencies", columns.frequency ?? source.frequency ?? 0, {length});
    this.station1 = station1.map((name, k) => (swapped(k) ? station2[k] : name));
    this.station2 = station2.map((name, k) => (swapped(k) ? station1[k] : name));
    this.source = source;
    this.warnings = warnings;
  }

  get spec(): Spec | undefined {
    return visibilitySpec({...this});
  }

  get count(): number {
    return this.u.length;
  }

  /** Those that have data, sorted. */
  get stations(): string[] {
    return [...new Set([...this.station1, ...this.station2])].filter(Boolean).sort();
  }

  get amplitudes(): Float64Array {
    return this.re.map((re, k) => Math.hypot(re, this.im[k]));
  }

  /** In wavelengths. */
  get baselines(): Float64Array {
    return this.u.map((u, k) => Math.hypot(u, this.v[k]));
  }

  with(changes: Partial<VisibilityColumns>): Visibilities {
    return new Visibilities({...this, ...changes});
  }

  /** These rows, in this order. */
  take(rows: ArrayLike<number>): Visibilities {
    const numbers = Object.fromEntries(NUMBERS.map((name) => [name, gather(this[name], rows)]));
    const [station1, station2] = [this.station1, this.station2].map((names) => Array.from(rows, (k) => names[k]));
    return this.with({...numbers, station1, station2});
  }

  /** The rows of each scan, band by band and in order of time. */
  scans({gap = 0.0165, bandwidth = 0.02}: ScanOptions = {}): number[][] {
    checkNumber("The gap between scans", gap, {min: 0});
    const [{time}, bands] = [
      this,
      bandsOf(this.frequency, checkNumber("The bandwidth", bandwidth, {min: 0, infinite: true}))
    ];
    const scans: number[][] = [];
    for (const k of indexRange(0, this.count).sort((a, b) => bands[a] - bands[b] || time[a] - time[b] || a - b)) {
      const last = scans.at(-1)?.at(-1);
      if (last !== undefined && bands[k] === bands[last] && time[k] - time[last] <= gap) scans.at(-1)!.push(k);
      else scans.push([k]);
    }
    return scans;
  }

  /** Plain means for each scan and baseline. All of a scan get one time and frequency, so that none of its closures is lost. */
  averaged(options?: ScanOptions): Visibilities {
    if (!this.stations.length) return this;
    const mean = (column: Float64Array, rows: number[]) => sum(gather(column, rows)) / rows.length;
    const groups = this.scans(options).flatMap((scan) => {
      const baselines = new Map<string, number[]>();
      for (const k of scan) remembered(baselines, `${this.station1[k]}\0${this.station2[k]}`, () => []).push(k);
      const [time, frequency] = [mean(this.time, scan), mean(this.frequency, scan)];
      return [...baselines.keys()].sort().map((key) => ({rows: baselines.get(key)!, time, frequency}));
    });
    const means = (column: Float64Array) => groups.map(({rows}) => mean(column, rows));
    const [u, v, re, im, variances] = [this.u, this.v, this.re, this.im, hadamard(this.errors, this.errors)].map(means);
    const errors = variances.map((variance, g) => Math.sqrt(variance / groups[g].rows.length));
    const [time, frequency] = [groups.map(({time}) => time), groups.map(({frequency}) => frequency)];
    return this.take(groups.map(({rows}) => rows[0])).with({u, v, re, im, errors, time, frequency});
  }

  /** Without baselines shorter than this many wavelengths, which see emission wider than the image. */
  longerThan(shortest: number): Visibilities {
    const {baselines} = this;
    const rows = indexRange(0, this.count).filter((k) => baselines[k] >= shortest);
    if (!rows.length)
      throw new InputError(`No baseline is as long as ${shortest} wavelengths. Lower the shortest baseline.`);
    return this.take(rows);
  }

  /** With a share of each amplitude added to its error in quadrature. `stations` gives larger shares for the baselines to some. */
  withSystematicErrors(share: number, stations: Readonly<Record<string, number>> = {}): Visibilities {
    const shares = new Map(Object.entries(stations));
    checkVector("The shares of systematic error", [share, ...shares.values()], {min: 0});
    const shareOf = (k: number) =>
      Math.max(share, shares.get(this.station1[k]) ?? 0, shares.get(this.station2[k]) ?? 0);
    return this.with({
      errors: this.amplitudes.map((amplitude, k) => Math.hypot(this.errors[k], shareOf(k) * amplitude))
    });
  }

  /** With each amplitude lowered to the root of its square less its variance. Those that are all noise are dropped. */
  debiased(): Visibilities {
    const factors = this.amplitudes.map((amplitude, k) =>
      Math.sqrt(Math.max(0, 1 - (this.errors[k] / amplitude) ** 2))
    );
    const [re, im] = [this.re, this.im].map((part) => part.map((value, k) => value * factors[k]));
    return this.with({re, im}).take(indexRange(0, this.count).filter((k) => factors[k] > 0));
  }

  /** With phases in degrees. */
  table(): Table {
    const {time, station1, station2, u, v, re, im, errors: error, amplitudes: amplitude, frequency} = this;
    const phase = tabulate(this.count, (k) => Math.atan2(im[k], re[k]) / RADIANS);
    return table({time, station1, station2, u, v, amplitude, phase, error, frequency});
  }
}
