import {checkNumber} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {random, type Seed} from "../../core/random.js";
import {Recent, remembered} from "../../core/recent.js";
import {defineKind, type Spec} from "../../core/spec.js";
import {Staged, type Steps} from "../../core/staged.js";
import type {WorkOptions} from "../../core/work.js";
import {table, type Table, type TableLike} from "../../io/table.js";
import {valuesKey, withDefaults, type EventSource, type SourceValues} from "../../likelihood/events/source.js";
import {DenseMatrix} from "../../linalg/matrix.js";
import {dot, scaled, sum, tabulate} from "../../linalg/vector.js";
import {assemble, CYLINDER, type Definition, type XenonSourceOptions} from "./assemble.js";
import type {Block, Chain} from "./blocks/block.js";
import {observationsOf, type Observations} from "./blocks/columns.js";
import {entryOf, type ModelExpression, type ModelFunctions} from "./blocks/functions.js";
import type {Link} from "./blocks/link.js";
import {acceptedCount, densitySums} from "./blocks/questions.js";
import {hiddenRanges} from "./blocks/ranges.js";
import type {Pass, Sums} from "./blocks/sums.js";
import {checkAccepted} from "./checks.js";
import {Positions} from "./positions.js";
import {Schedule} from "./schedule.js";
import {interactions, simulateRecoils, type FixedTruth, type Setting} from "./simulate.js";
import type {RecoilSpectrum} from "./spectrum.js";

const sourceSpec = defineKind("xenonSource", (definition: Definition) => new XenonSource(definition));

/** Recoils in a xenon detector: a spectrum, and a chain of blocks from its energies to the signals. */
export class XenonSource implements EventSource {
  readonly spectrum: RecoilSpectrum;
  readonly blocks: readonly Block[];
  readonly defaults: SourceValues;
  /** Expected counts are summed exactly unless the model reads a column other than z and drift_time. */
  readonly countIsSimulated: boolean;
  readonly #definition: Definition;
  readonly #functions: ModelFunctions;
  readonly #chain: Chain<Link>;
  readonly #links: readonly Link[];
  readonly #positions?: Positions;
  readonly #spectrumNames: readonly string[];
  readonly #schedules = new Recent<Schedule>();
  readonly #counters = new Recent<ReturnType<typeof acceptedCount>>(2);
  readonly #counts = new Recent<number>(16);
  readonly #work = new WeakMap<Observations, {readonly sums: Sums; readonly rates: Recent<Staged<Float64Array>>}>();

  constructor(definition: Definition) {
    this.#definition = definition;
    const parts = assemble(definition);
    ({spectrum: this.spectrum, defaults: this.defaults, countIsSimulated: this.countIsSimulated} = parts);
    ({functions: this.#functions, chain: this.#chain, links: this.#links, spectrumNames: this.#spectrumNames} = parts);
    this.blocks = definition.blocks;
    this.#positions = definition.positions && new Positions(definition.positions);
  }

  /** Another source like this one. `model` adds to the functions already given. */
  with(options: XenonSourceOptions): XenonSource {
    const {spectrum = this.spectrum, blocks = this.blocks, model} = options;
    return new XenonSource({
      ...this.#definition,
      ...options,
      spectrum,
      blocks,
      model: {...this.#definition.model, ...model}
    });
  }

  /** A model function or formula at each row of a table, whose columns may stand for hidden variables too. */
  evaluate(expression: ModelExpression, rows: TableLike, values?: SourceValues): Float64Array {
    const {count, column} = observationsOf(rows);
    if (count === 0) return new Float64Array();
    const result = this.#functions.evaluate(expression, withDefaults(this.defaults, values), column);
    return tabulate(count, (row) => entryOf(result, row));
  }

  #schedule(values: SourceValues): Schedule {
    return this.#schedules.get(valuesKey(values, this.#spectrumNames), () => {
      const weights = this.#functions.evaluate("line_weight", values, () => this.spectrum.energies);
      return new Schedule(this.spectrum, values, weights);
    });
  }

  #setting(values: SourceValues): Setting {
    return {
      links: this.#links,
      schedule: this.#schedule(values),
      positions: this.#positions ?? Positions.cylinder(values),
      values
    };
  }

  /** The expected interactions, before any loss. */
  expectedBeforeLosses(values?: SourceValues): number {
    return this.#schedule(withDefaults(this.defaults, values)).total;
  }

  expected(given?: SourceValues): number {
    const values = withDefaults(this.defaults, given);
    return this.#counts.get(valuesKey(values), () => {
      if (this.countIsSimulated) return this.simulatedCount(values);
      const count = this.#counters.get(valuesKey(values, [...CYLINDER, "drift_velocity"]), () => {
        const {z, weights} = this.#setting(values).positions.depths();
        return acceptedCount(
          this.#chain,
          this.spectrum.energies,
          observationsOf({z, drift_time: scaled(z, -1 / values.drift_velocity)}),
          weights
        );
      });
      return count(values, valuesKey(values, this.#spectrumNames), this.#schedule(values).mean);
    });
  }

  /** The expected count by simulation, which serves any acceptance. */
  simulatedCount(
    values?: SourceValues,
    {draws = this.#definition.draws ?? 1e5, seed}: {draws?: number; seed?: Seed} = {}
  ): number {
    checkNumber("The number of draws", draws, {integer: true, min: 1});
    const setting = this.#setting(withDefaults(this.defaults, values));
    const {total} = setting.schedule;
    let accepted = 0;
    for (const batch of interactions(setting, total > 0 ? draws : 0, random(seed)))
      accepted += sum(batch.get("p_accepted"));
    return (total * accepted) / draws;
  }

  /** The events that so many interactions leave after losses, with their hidden variables. */
  simulate(
    interactions: number,
    {values, fixTruth, seed}: {values?: SourceValues; fixTruth?: FixedTruth; seed?: Seed} = {}
  ): Table {
    return simulateRecoils(this.#setting(withDefaults(this.defaults, values)), interactions, random(seed), fixTruth);
  }

  observe(multiplier: number, values?: SourceValues, seed?: Seed): Table {
    const stream = random(seed);
    return this.simulate(stream.poisson(multiplier * this.expectedBeforeLosses(values)), {values, seed: stream});
  }

  /** The lines for each event's time. */
  #linesFor(events: Observations, values: SourceValues): (event: number) => Float64Array {
    const schedule = this.#schedule(values);
    if (schedule.periods.length === 1) return () => schedule.mean;
    const times = events.numbers("event_time");
    return (event) => schedule.periods[schedule.periodOf(times[event], `The event_time in row ${event + 1}`)];
  }

  #workOn(events: Observations, values: SourceValues) {
    return remembered(this.#work, events, () => {
      for (const {columns, block} of this.#links)
        for (const name of block.window ? [block.to, ...columns] : columns) events.column(name);
      if (!this.#definition.allowRejected) checkAccepted(this.#links, events, values);
      const linesOf = this.#linesFor(events, values);
      for (let event = 0; event < events.count; event++) linesOf(event);
      return {
        sums: densitySums(this.#chain, this.spectrum.energies, events, this.#definition.negligibleRate),
        rates: new Recent<Staged<Float64Array>>()
      };
    });
  }

  check(events: TableLike, values?: SourceValues): void {
    this.#workOn(observationsOf(events), withDefaults(this.defaults, values));
  }

  #pass(events: Observations, values: SourceValues): Pass {
    return this.#workOn(events, values).sums.pass(values, valuesKey(values, this.#spectrumNames));
  }

  *#rateSteps(events: Observations, values: SourceValues): Steps<Float64Array> {
    const [pass, linesOf] = [this.#pass(events, values), this.#linesFor(events, values)];
    const rates = this.#positions?.multipliers(events.events) ?? new Float64Array(events.count).fill(1);
    for (let event = 0; event < events.count; event++) {
      if (rates[event] > 0) rates[event] *= pass.total(event, linesOf(event));
      yield event / events.count;
    }
    return rates;
  }

  #rates(rows: TableLike, given?: SourceValues): Staged<Float64Array> {
    const [events, values] = [observationsOf(rows), withDefaults(this.defaults, given)];
    if (events.count === 0) return Staged.of(new Float64Array());
    return this.#workOn(events, values).rates.get(
      valuesKey(values),
      () => new Staged("rates", () => this.#rateSteps(events, values))
    );
  }

  /** Events per unit of each signal, relative to an even spread of positions and times. */
  rates(events: TableLike, values?: SourceValues): Float64Array {
    return this.#rates(events, values).value;
  }

  async prepare(events: TableLike, values?: SourceValues, options?: WorkOptions): Promise<Float64Array> {
    return this.#rates(events, values).prepare(options);
  }

  *#posteriors(events: Observations, values: SourceValues): Generator<Float64Array> {
    if (events.count === 0) return;
    const [pass, linesOf] = [this.#pass(events, values), this.#linesFor(events, values)];
    for (let event = 0; event < events.count; event++) {
      const lines = linesOf(event);
      const {start, values: chances} = pass.byEnergy(event, lines);
      const terms = lines.map((rate, line) => rate * (chances[line - start] ?? 0));
      const total = sum(terms);
      if (!(total > 0))
        throw new InputError(
          `This source cannot produce the event in row ${event + 1}, so it has no energy to give it. Leave that event out.`
        );
      yield terms.map((term) => term / total);
    }
  }

  /** For each event, a row with the probability that it came from each of the spectrum's energies. */
  energyPosterior(rows: TableLike, values?: SourceValues): DenseMatrix {
    const events = observationsOf(rows);
    const posterior = new DenseMatrix(events.count, this.spectrum.energies.length);
    let row = 0;
    for (const shares of this.#posteriors(events, withDefaults(this.defaults, values))) posterior.setRow(row++, shares);
    return posterior;
  }

  /** The events with quick ranges of their hidden counts, to `sigmas` standard deviations, and the visible energy `e_vis`. */
  estimateHidden(rows: TableLike, {values: given, sigmas = 3}: {values?: SourceValues; sigmas?: number} = {}): Table {
    const [events, values] = [observationsOf(rows), withDefaults(this.defaults, given)];
    const columns = hiddenRanges(this.#chain, events, values, checkNumber("sigmas", sigmas, {above: 0}));
    const quanta = columns[`${this.#chain.split.block.from}_mle`];
    if (quanta && "work" in values) columns.e_vis = scaled(quanta, values.work);
    return events.count === 0 ? events.events : events.events.reify().assign(table(columns));
  }

  /** What `estimateHidden` gives, with the mean and sd of each event's posterior energy: `energy_mean` and `energy_sd`. */
  annotate(rows: TableLike, options: {values?: SourceValues; sigmas?: number} = {}): Table {
    const {energies} = this.spectrum;
    const moments = Array.from(
      this.#posteriors(observationsOf(rows), withDefaults(this.defaults, options.values)),
      (shares) => {
        const mean = dot(shares, energies);
        return [
          mean,
          Math.sqrt(
            dot(
              shares,
              energies.map((energy) => (energy - mean) ** 2)
            )
          )
        ];
      }
    );
    const [energy_mean, energy_sd] = [0, 1].map((k) => Float64Array.from(moments, (pair) => pair[k]));
    return this.estimateHidden(rows, options).assign(table({energy_mean, energy_sd}));
  }

  /** Every parameter and model function. */
  get model(): Readonly<Record<string, ModelExpression>> {
    return this.#functions.definitions;
  }

  get spec(): Spec | undefined {
    return sourceSpec(this.#definition);
  }
}
