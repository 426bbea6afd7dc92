import {checkNumber} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {WeightedChoice} from "../../core/lookup.js";
import {checkMemory} from "../../core/memory.js";
import {unknownName} from "../../core/names.js";
import type {Random} from "../../core/random.js";
import {table, type Table} from "../../io/table.js";
import type {SourceValues} from "../../likelihood/events/source.js";
import {scaled, sum} from "../../linalg/vector.js";
import {Batch} from "./blocks/batch.js";
import {observationsOf} from "./blocks/columns.js";
import {BlockDraws} from "./blocks/draw.js";
import type {Link} from "./blocks/link.js";
import type {Positions} from "./positions.js";
import type {Schedule} from "./schedule.js";

/**
 * What to pin in a simulation: `energy`, `event_time`, a position (x, y and z, or r, theta and z), or any further column
 * that a model function reads. A row of an event table pins its position and time.
 */
export type FixedTruth = Readonly<Record<string, unknown>>;

/** A source at given values, as a simulation needs it. */
export interface Setting {
  readonly links: readonly Link[];
  readonly schedule: Schedule;
  readonly positions: Positions;
  readonly values: SourceValues;
}

const BATCH = 8192;
const POSITION = ["x", "y", "z", "r", "theta"];
const DRAWN = ["energy", ...POSITION, "drift_time", "event_time"];

function pinned(truth: FixedTruth, {links, values}: Setting): Record<string, number> {
  const signals = links.flatMap(({block}) => (block.window ? [block.to] : []));
  const isEvent = signals.some((name) => name in truth);
  const known = [...new Set([...DRAWN, ...links.flatMap(({columns}) => columns)])].filter(
    (name) => !signals.includes(name)
  );
  const pins: Record<string, number> = {};
  for (const [name, value] of Object.entries(truth)) {
    if (value === undefined || (isEvent && (name === "energy" || !known.includes(name)))) continue;
    if (!known.includes(name)) throw unknownName("truth to fix", name, known);
    pins[name] = checkNumber(
      `The fixed ${name}`,
      typeof value === "bigint" ? Number(value) : value,
      name === "energy" ? {min: 0} : {}
    );
  }
  if (![...POSITION, "drift_time"].some((name) => name in pins)) return pins;
  const {r, theta, z, x = r * Math.cos(theta), y = r * Math.sin(theta)} = pins;
  if (Number.isNaN(x + y + z)) throw new InputError("A fixed position needs x, y and z, or r, theta and z.");
  return {r: Math.hypot(x, y), theta: Math.atan2(y, x), drift_time: -z / values.drift_velocity, ...pins, x, y};
}

/** Interactions before losses, each with its chance of being kept under `p_accepted`. Each batch overwrites the last. */
export function* interactions(
  setting: Setting,
  count: number,
  stream: Random,
  truth: FixedTruth = {}
): Generator<Batch> {
  const {links, schedule, positions, values} = setting;
  const pins = pinned(truth, setting);
  const {energies} = schedule.spectrum;
  const weights = schedule.weights(pins.energy, pins.event_time);
  if (count > 0 && !(sum(weights) > 0))
    throw new InputError("The spectrum is 0 wherever it could be drawn from, so there is nothing to simulate.");
  const choice = new WeightedChoice(weights);
  const lines = "energy" in pins ? 1 : energies.length;
  const period = (schedule.duration * lines) / weights.length;
  const draws = new BlockDraws(values, stream, count, observationsOf([]));
  const batch = new Batch();
  function drawLines(): void {
    const [energy, times] = [stream.uniforms(batch.add("energy")), stream.uniforms(batch.add("event_time"))];
    for (let i = 0; i < energy.length; i++) {
      const index = choice.pick(energy[i]);
      const when = (index / lines) | 0;
      energy[i] = energies[index - when * lines];
      times[i] = Math.floor(schedule.start + (when + times[i]) * period);
    }
  }
  for (let done = 0; done < count; done += BATCH) {
    batch.restart(Math.min(BATCH, count - done));
    drawLines();
    positions.draw(batch, stream);
    scaled(batch.get("z"), -1 / values.drift_velocity, batch.add("drift_time"));
    for (const [name, value] of Object.entries(pins)) batch.add(name).fill(value);
    for (const link of links) draws.draw(link, batch);
    const chances = batch.add("p_accepted").fill(1);
    for (const link of links) draws.accept(link, batch, chances);
    yield batch;
  }
}

/** Lists the rows that survive, and gives their number. */
function thin(chances: Float64Array, stream: Random, rows: Int32Array): number {
  let kept = 0;
  for (let i = 0; i < chances.length; i++)
    if (chances[i] === 1 || (chances[i] > 0 && stream.uniform() < chances[i])) rows[kept++] = i;
  return kept;
}

function copyRows(values: Float64Array, rows: Int32Array, out: Float64Array): void {
  for (let k = 0; k < rows.length; k++) out[k] = values[rows[k]];
}

/** The events that `count` interactions leave. */
export function simulateRecoils(setting: Setting, count: number, stream: Random, truth?: FixedTruth): Table {
  checkNumber("The number of interactions", count, {integer: true, min: 0});
  checkMemory(`Simulating ${count} interactions`, 20 * count, "Simulate them in parts, with different seeds.");
  const made = setting.links.flatMap(({block: {to, remainder}}) => (remainder ? [to, remainder] : [to]));
  const columns: Record<string, Float64Array> = Object.fromEntries(
    [...DRAWN, ...made, "p_accepted"].map((name) => [name, new Float64Array(count)])
  );
  const rows = new Int32Array(BATCH);
  let filled = 0;
  for (const batch of interactions(setting, count, stream, truth)) {
    const kept = thin(batch.get("p_accepted"), stream, rows);
    for (const [name, values] of batch.columns)
      copyRows(values, rows.subarray(0, kept), (columns[name] ??= new Float64Array(count)).subarray(filled));
    filled += kept;
  }
  const cut = (values: Float64Array): Float64Array =>
    2 * filled > count ? values.subarray(0, filled) : values.slice(0, filled);
  return table(Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, cut(values)])));
}
