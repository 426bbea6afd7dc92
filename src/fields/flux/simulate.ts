import {random, type Random, type Seed} from "../../core/random.js";
import {DAY, HOUR} from "../../core/time.js";
import {table, type Table} from "../../io/table.js";
import {tabulateMatrix} from "../../linalg/dense.js";
import type {DenseMatrix} from "../../linalg/matrix.js";
import {dot, tabulate} from "../../linalg/vector.js";
import type {FluxField} from "./field.js";
import type {Footprint} from "./footprints.js";

/** Everything that a flux inversion reads, and the fluxes behind it. Fluxes are in mol/m²/s and concentrations in ppm. */
export interface SimulatedFlux {
  readonly footprints: Footprint[];
  readonly inventory: FluxField;
  readonly measured: Table;
  readonly truth: FluxField;
}

const SIDE = 20;
const DAYS = 6;
const START = Date.UTC(2024, 5, 1);
const BACKGROUND = 420;
const grid = {lat: tabulate(SIDE, (i) => 40.025 + 0.05 * i), lon: tabulate(SIDE, (j) => -112.4675 + 0.065 * j)};

/** Each tower's column and row. */
const towers = {North: [8, 16], East: [16, 10], South: [10, 3], West: [3, 8], Centre: [10, 10]};

function mapsOf(count: number, value: (x: number, y: number, record: number) => number): DenseMatrix {
  return tabulateMatrix(count, SIDE * SIDE, (record, cell) => value(cell % SIDE, Math.floor(cell / SIDE), record));
}

const spot = (x: number, y: number, width: number) => Math.exp(-(x * x + y * y) / (2 * width * width));
const city = (x: number, y: number) => 1 + 9 * spot(x - 8, y - 11, 2.8) + 4 * spot(x - 14, y - 15, 1.8);

/** The inventory overstates the city, and misses a growing source in the south-east. */
const trueFlux = (x: number, y: number, day: number) =>
  city(x, y) - 2.5 * spot(x - 8, y - 11, 2.8) + (5 + 0.6 * day) * spot(x - 14, y - 5, 2);

/** A plume that widens and fades upwind of a tower. */
function plume([east, north]: number[], direction: number, speed: number): DenseMatrix {
  return mapsOf(1, (x, y) => {
    const along = (x - east) * Math.cos(direction) + (y - north) * Math.sin(direction);
    const across = (y - north) * Math.cos(direction) - (x - east) * Math.sin(direction);
    const width = 0.8 + 0.22 * Math.max(along, 0);
    return (0.22 / speed / width) * spot(Math.min(along, 0), across, width) * Math.exp(-Math.max(along, 0) / 14);
  });
}

function weather(stream: Random): {time: number; direction: number; speed: number}[] {
  let direction = 0;
  return Array.from({length: 8 * DAYS}, (_, step) => {
    direction += 0.45 + 0.5 * stream.normal();
    return {time: START + 3 * HOUR * step, direction, speed: Math.exp(0.25 * stream.normal())};
  });
}

/** Six days of CO₂ at five towers round an imaginary city, measured every three hours with `noise` ppm (0.5 unless given). */
export function simulateFlux({
  seed = 0,
  noise = 0.5
}: {readonly seed?: Seed; readonly noise?: number} = {}): SimulatedFlux {
  const winds = weather(random(seed).split("weather"));
  const errors = random(seed).split("noise");
  const units = "mol/m2/s";
  const truth = {
    grid,
    units,
    times: tabulate(DAYS, (day) => START + day * DAY),
    values: mapsOf(DAYS, (x, y, day) => 1e-6 * trueFlux(x, y, day))
  };
  const footprints = Object.entries(towers).flatMap(([site, place]) => {
    const location = {lat: grid.lat[place[1]], lon: grid.lon[place[0]]};
    return winds.map(({time, direction, speed}) => ({
      site,
      time,
      location,
      grid,
      values: plume(place, direction, speed)
    }));
  });
  const rows = footprints.map(({site, time, values}) => {
    const enhancement = 1e6 * dot(values.data, truth.values.row(Math.floor((time - START) / DAY)));
    return {site, time: new Date(time), value: BACKGROUND + enhancement + noise * errors.normal()};
  });
  return {
    footprints,
    inventory: {grid, units, values: mapsOf(1, (x, y) => 1e-6 * city(x, y))},
    measured: table(rows),
    truth
  };
}
