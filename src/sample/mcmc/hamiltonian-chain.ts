import type {Random} from "../../core/random.js";
import {logAddExp} from "../../core/special/index.js";
import {checkSameValue} from "../../store/resume.js";
import {findStart, type Chain, type ChainState} from "./chain.js";
import type {SampledDensity} from "./density.js";
import {Dynamics, Report, Site, type Transition} from "./dynamics.js";
import {hmcTransition} from "./hmc.js";
import {emptySpread, estimateRoot, observe, windowEnds, type Spread} from "./metric.js";
import {nutsTransition} from "./nuts.js";
import type {Settings} from "./settings.js";
import {beginTuning, roughStepSize, tune, type StepSizeTuning} from "./step-size.js";
import {TemperedDensity, temperedLogWeight} from "./tempering.js";

/** What warm-up has seen since the metric was last renewed. */
interface Window {
  readonly positions: Spread;
  readonly gradients: Spread;
  /** In a tempered run, the logs of the summed weights for the target and for the base. */
  readonly logMasses: [number, number];
}

export interface HamiltonianKernel {
  readonly position: Float64Array;
  readonly logDensity: number;
  readonly stepSize: number;
  readonly root: Float64Array;
  readonly tuning: StepSizeTuning;
  readonly window: Window;
  /** A tempered chain's guess at the log evidence. */
  readonly logEvidence: number;
}

export function hamiltonianStatistics({tempering}: Settings): string[] {
  return [
    "logDensity",
    "acceptance",
    "stepSize",
    "treeDepth",
    "steps",
    "divergent",
    "energy",
    ...(tempering ? ["gap"] : [])
  ];
}

/** A chain of NUTS or HMC, tempered or not, with its warm-up. */
export class HamiltonianChain implements Chain<HamiltonianKernel> {
  readonly #tempered?: TemperedDensity;
  readonly #dynamics: Dynamics;
  readonly #transition: Transition;
  readonly #site: Site;
  readonly #coordinates: Float64Array;
  readonly #report = new Report();
  readonly #windowEnds: number[];
  #stepSize = 0.5;
  #tuning!: StepSizeTuning;
  #window: Window;

  constructor(
    readonly sampled: SampledDensity,
    readonly settings: Settings,
    readonly stream: Random,
    {outset, kernel}: ChainState<HamiltonianKernel>
  ) {
    const {tempering, method} = settings;
    this.#tempered =
      tempering && new TemperedDensity(sampled, tempering, kernel?.logEvidence ?? tempering.logEvidence ?? 0);
    const density = this.#tempered ?? sampled;
    const {size} = density;
    const inherited = outset.root && [size, size * size].includes(outset.root.length) ? outset.root : undefined;
    this.#dynamics = new Dynamics(density, kernel?.root ?? inherited ?? new Float64Array(size).fill(1));
    this.#transition =
      method === "nuts"
        ? nutsTransition(this.#dynamics, settings.maxTreeDepth)
        : hmcTransition(this.#dynamics, settings.steps);
    this.#windowEnds = windowEnds(settings.warmup * settings.thin);
    this.#window = kernel ? structuredClone(kernel.window) : this.#emptyWindow();
    const site = (this.#site = new Site(size));
    this.#coordinates = site.position.subarray(0, sampled.size);
    if (kernel) {
      site.position.set(kernel.position);
      site.logDensity = density.evaluate(site.position, site.gradient);
      checkSameValue("the log density", kernel.logDensity, site.logDensity);
      this.#stepSize = kernel.stepSize;
      this.#tuning = {...kernel.tuning};
    } else {
      site.logDensity = findStart(density, outset.centres[0], outset.radius, stream, site.position, site.gradient);
      this.#restartTuning();
    }
  }

  #emptyWindow(): Window {
    const spread = (): Spread => emptySpread(this.#dynamics.density.size, this.settings.metric);
    return {positions: spread(), gradients: spread(), logMasses: [-Infinity, -Infinity]};
  }

  /** The search tries absurd steps on purpose, so a NaN that it meets says nothing of the model. */
  #restartTuning(): void {
    const {lenient} = this.sampled;
    this.sampled.lenient = true;
    this.#stepSize = roughStepSize(this.#dynamics, this.#site, this.#stepSize, this.stream);
    this.sampled.lenient = lenient;
    this.#tuning = beginTuning(this.#stepSize);
  }

  #closeWindow(): void {
    const {positions, gradients, logMasses} = this.#window;
    this.#dynamics.root = estimateRoot(positions, gradients, this.#dynamics.root, this.settings.metric);
    if (this.#tempered) {
      this.#tempered.logEvidence += logMasses[0] - logMasses[1];
      this.#site.logDensity = this.#tempered.evaluate(this.#site.position, this.#site.gradient);
    }
    this.#window = this.#emptyWindow();
    this.#restartTuning();
  }

  #adapt(done: number, warmup: number): void {
    this.#stepSize = tune(this.#tuning, this.settings.targetAcceptance - this.#report.acceptance);
    if (done === warmup) this.#stepSize = Math.exp(this.#tuning.logAverage);
    if (!(done <= this.#windowEnds[this.#windowEnds.length - 1])) return;
    const {position, gradient} = this.#site;
    const {positions, gradients, logMasses} = this.#window;
    observe(positions, position);
    observe(gradients, gradient);
    if (this.#tempered) {
      const gap = this.#tempered.gap(position, gradient);
      logMasses[0] = logAddExp(logMasses[0], temperedLogWeight(gap));
      logMasses[1] = logAddExp(logMasses[1], temperedLogWeight(-gap));
    }
    if (this.#windowEnds.includes(done)) this.#closeWindow();
  }

  advance(done: number): void {
    const brief = this.#windowEnds.length > 3 && done < this.#windowEnds[2];
    this.#transition(this.#site, this.#stepSize, this.stream, this.#report, brief);
    const warmup = this.settings.warmup * this.settings.thin;
    if (done < warmup) this.#adapt(done + 1, warmup);
  }

  position(): Float64Array {
    return this.#coordinates;
  }

  describe(_: number, out: Float64Array, at: number): void {
    const [site, report] = [this.#site, this.#report];
    out[at] = site.logDensity;
    out[at + 1] = report.acceptance;
    out[at + 2] = this.#stepSize;
    out[at + 3] = report.treeDepth;
    out[at + 4] = report.steps;
    out[at + 5] = Number(report.divergent);
    out[at + 6] = site.energy;
    if (this.#tempered) out[at + 7] = this.#tempered.gap(site.position, site.gradient);
  }

  save(): HamiltonianKernel {
    return {
      position: this.#site.position.slice(),
      logDensity: this.#site.logDensity,
      stepSize: this.#stepSize,
      root: this.#dynamics.root.slice(),
      tuning: {...this.#tuning},
      window: structuredClone(this.#window),
      logEvidence: this.#tempered?.logEvidence ?? 0
    };
  }
}
