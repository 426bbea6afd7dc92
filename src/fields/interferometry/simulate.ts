import {checkNumber} from "../../core/check.js";
import {EARTH_RADIUS, RADIANS} from "../../core/earth.js";
import {random, type Seed} from "../../core/random.js";
import {times} from "./gains.js";
import {drawSky, skyTransform, type SkyGrid, type SkyImage} from "./sky.js";
import {Visibilities} from "./visibilities.js";

const LIGHT_SPEED = 299792458;
const LOWEST_ELEVATION = 12 * RADIANS;
const SOURCE = {name: "Simulated ring", rightAscension: 187.7, declination: 12.4, frequency: 230e9};

/** The latitude and longitude of each site of the simulated array. */
const SITES = {
  Arizona: [32.7, -109.9],
  Chile: [-23, -67.8],
  France: [44.6, 5.9],
  Greenland: [76.5, -68.7],
  Hawaii: [19.8, -155.5],
  Mexico: [19, -97.3],
  Spain: [37.1, -3.4]
};

export interface RingOptions {
  /** In microarcseconds; 42 unless given. */
  readonly diameter?: number;
  /** The standard deviation of its profile; 4 unless given. */
  readonly thickness?: number;
  /** Where it is brightest, in degrees east of north; 170 unless given. */
  readonly brightAngle?: number;
  /** In janskys; 0.6 unless given. */
  readonly flux?: number;
}

/** A ring that is three times as bright on one side as on the other. */
export function ringSky(
  grid: SkyGrid,
  {diameter = 42, thickness = 4, brightAngle = 170, flux = 0.6}: RingOptions = {}
): SkyImage {
  return drawSky(grid, flux, (east, north) => {
    const profile = Math.exp(-(((Math.hypot(east, north) - diameter / 2) / thickness) ** 2) / 2);
    return profile * (2 + Math.cos(Math.atan2(east, north) - brightAngle * RADIANS));
  });
}

/** A simulated night at 230 GHz on seven sites round the Earth, with errors of `noise` janskys and, as yet, no signal. */
export function simulatedCoverage({
  scans = 16,
  noise = 0.004
}: {readonly scans?: number; readonly noise?: number} = {}): Visibilities {
  const [radius, declination] = [(1000 * EARTH_RADIUS * SOURCE.frequency) / LIGHT_SPEED, SOURCE.declination * RADIANS];
  const rows = Array.from({length: checkNumber("The number of scans", scans, {min: 1, integer: true})}).flatMap(
    (_, scan) => {
      const time = (8 * scan) / scans;
      const seeing = Object.entries(SITES).flatMap(([name, [latitude, longitude]]) => {
        const [north, hour] = [latitude * RADIANS, (longitude + 20 + 15 * time) * RADIANS];
        const [x, y, z] = [Math.cos(north) * Math.cos(hour), Math.cos(north) * Math.sin(hour), Math.sin(north)];
        const height = x * Math.cos(declination) + z * Math.sin(declination);
        return height < Math.sin(LOWEST_ELEVATION)
          ? []
          : {name, u: radius * y, v: radius * (z * Math.cos(declination) - x * Math.sin(declination))};
      });
      return seeing.flatMap((a, k) => seeing.slice(k + 1).map((b) => ({time, a, b})));
    }
  );
  const zeros = rows.map(() => 0);
  return new Visibilities({
    time: rows.map(({time}) => time),
    station1: rows.map(({a}) => a.name),
    station2: rows.map(({b}) => b.name),
    u: rows.map(({a, b}) => a.u - b.u),
    v: rows.map(({a, b}) => a.v - b.v),
    re: zeros,
    im: zeros,
    errors: rows.map(() => noise),
    source: SOURCE
  });
}

export interface ObservingOptions extends Pick<SkyGrid, "pulse"> {
  /** The scatter of the logarithm of each station's gain in each scan; 0 unless given. */
  readonly gainError?: number;
  /** Whether the atmosphere gives each station a random phase in each scan. */
  readonly randomPhases?: boolean;
  readonly seed?: Seed;
}

/** What these baselines would measure of an image, with noise as large as their errors. */
export function observeSky(
  {image, pixelSize}: SkyImage,
  coverage: Visibilities,
  {pulse, gainError = 0, randomPhases = false, seed}: ObservingOptions = {}
): Visibilities {
  const model = skyTransform(coverage, {shape: [image.rows, image.columns], pixelSize, pulse}).apply(image.data);
  const [stream, re, im] = [random(seed), new Float64Array(coverage.count), new Float64Array(coverage.count)];
  const {station1, station2, errors} = coverage;
  const stations = ["", ...coverage.stations];
  for (const rows of coverage.scans({bandwidth: Infinity})) {
    const gains = new Map(
      stations.map((name) => [
        name,
        {log: gainError * stream.normal(), phase: randomPhases ? 2 * Math.PI * stream.uniform() : 0}
      ])
    );
    for (const k of rows) {
      const [a, b] = [gains.get(station1[k])!, gains.get(station2[k])!];
      const [size, phase] = [Math.exp(a.log + b.log), a.phase - b.phase];
      const signal = times([size * Math.cos(phase), size * Math.sin(phase)], [model[2 * k], model[2 * k + 1]]);
      [re[k], im[k]] = signal.map((part) => part + errors[k] * stream.normal());
    }
  }
  return coverage.with({re, im, warnings: []});
}
