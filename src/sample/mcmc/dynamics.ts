import type {Random} from "../../core/random.js";
import type {Density} from "./density.js";

/** A rise in energy beyond this marks a trajectory as divergent. */
export const DIVERGENCE = 1000;

export function copy(from: Float64Array, to: Float64Array): void {
  // For the short vectors of most models, a loop is quicker than a call to `set`.
  for (let i = 0; i < from.length; i++) to[i] = from[i];
}

/** A position with its log density and gradient. */
export class Site {
  readonly position: Float64Array;
  readonly gradient: Float64Array;
  logDensity = NaN;
  energy = NaN;

  constructor(size: number) {
    this.position = new Float64Array(size);
    this.gradient = new Float64Array(size);
  }

  moveTo(other: Site): void {
    const {position, gradient} = this;
    for (let i = 0; i < position.length; i++) {
      position[i] = other.position[i];
      gradient[i] = other.gradient[i];
    }
    this.logDensity = other.logDensity;
    this.energy = other.energy;
  }
}

/** One end of a trajectory. Momentum and force are whitened by the metric, so the kinetic energy is half a square. */
export class Particle {
  readonly site: Site;
  readonly momentum: Float64Array;
  readonly force: Float64Array;

  constructor(size: number) {
    this.site = new Site(size);
    this.momentum = new Float64Array(size);
    this.force = new Float64Array(size);
  }
}

/** What a transition reports of itself. */
export class Report {
  acceptance = 0.5;
  steps = 0;
  treeDepth = 0;
  divergent = false;
}

/** Moves `current` to the next state of a chain. A `brief` trajectory is cut short, to save time on an untuned metric. */
export type Transition = (current: Site, stepSize: number, stream: Random, report: Report, brief: boolean) => void;

/** Hamilton's equations on a density, by the leapfrog rule. */
export class Dynamics {
  /** A root L of the covariance that the metric assumes: its diagonal alone, or the whole lower triangular matrix. */
  root: Float64Array;

  constructor(
    readonly density: Density,
    root: Float64Array
  ) {
    this.root = root;
  }

  /** Places a particle at a site with a fresh momentum. */
  launch(from: Site, {site, momentum, force}: Particle, stream: Random): void {
    site.moveTo(from);
    let squares = 0;
    for (let i = 0; i < momentum.length; i++) {
      const speed = (momentum[i] = stream.normal());
      squares += speed * speed;
    }
    this.#whiten(site.gradient, force);
    site.energy = squares / 2 - site.logDensity;
  }

  #whiten(gradient: Float64Array, force: Float64Array): void {
    const {root} = this;
    const size = force.length;
    if (root.length === size) for (let i = 0; i < size; i++) force[i] = root[i] * gradient[i];
    else {
      for (let j = 0; j < size; j++) {
        let total = 0;
        for (let i = j; i < size; i++) total += root[i * size + j] * gradient[i];
        force[j] = total;
      }
    }
  }

  /** One step. The energy becomes Infinity where the trajectory overflows or leaves the support. */
  leapfrog({site, momentum, force}: Particle, stepSize: number, startEnergy: number): void {
    const {root} = this;
    const {position, gradient} = site;
    const size = position.length;
    const half = stepSize / 2;
    const diagonal = root.length === size;
    let total = 0;
    if (diagonal) {
      for (let i = 0; i < size; i++) total += position[i] += stepSize * root[i] * (momentum[i] += half * force[i]);
    } else {
      for (let i = 0; i < size; i++) {
        momentum[i] += half * force[i];
        let velocity = 0;
        for (let j = 0; j <= i; j++) velocity += root[i * size + j] * momentum[j];
        total += position[i] += stepSize * velocity;
      }
    }
    site.energy = Infinity;
    site.logDensity = Number.isFinite(total) ? this.density.evaluate(position, gradient) : -Infinity;
    if (site.logDensity === -Infinity) return;
    if (!diagonal) this.#whiten(gradient, force);
    let squares = 0;
    for (let i = 0; i < size; i++) {
      const push = diagonal ? (force[i] = root[i] * gradient[i]) : force[i];
      const speed = (momentum[i] += half * push);
      squares += speed * speed;
    }
    if (squares < Infinity) site.energy = squares / 2 - site.logDensity;
    // Where the density alone makes the step divergent, a NaN in its gradient is overflow and not the model's fault.
    else if (-site.logDensity - startEnergy < DIVERGENCE && gradient.includes(NaN))
      this.density.refuseGradient(position);
  }
}
