import {InputError} from "../../core/errors.js";
import type {Draws} from "../../model/draws/draws.js";
import {type PointLike, type Reparameterisation, type Target} from "../../model/target.js";
import {resolvePoint} from "../../solve/optimise/starts.js";
import type {Outset} from "./chain.js";
import type {HamiltonianKernel} from "./hamiltonian-chain.js";
import type {McmcState} from "./result.js";
import type {Settings} from "./settings.js";

export interface StartOptions {
  /** One point for all chains, or a list with one for each. By default they are scattered about the target's start. */
  readonly start?: PointLike | readonly PointLike[];
  /** An earlier run on a similar target, whose positions and tuning save most of the warm-up. */
  readonly previous?: {readonly draws: Draws; readonly state?: McmcState};
}

/** Where each chain is to begin. */
export function chooseOutsets(
  target: Target,
  map: Reparameterisation,
  settings: Settings,
  {start, previous}: StartOptions
): Outset[] {
  const {chains, walkers} = settings;
  const zero = new Float64Array(map.target.names.length);
  const usual = target.start ? map.unconstrain(target.start).map((z) => (Number.isFinite(z) ? z : 0)) : zero;
  const coordinates = (point: PointLike): Float64Array =>
    map.unconstrain(resolvePoint("The start", target.names, point, map.constrain(usual)));
  if (previous && target.names.every((name) => previous.draws.names.includes(name))) {
    const {values} = previous.draws.select(target.names).resample({count: chains * walkers});
    return Array.from({length: chains}, (_, k) => {
      const centres = Array.from({length: walkers}, (_, walker) => coordinates(values.row(k * walkers + walker)));
      const earlier = previous.state?.chains[k % previous.state.chains.length].state.kernel as
        HamiltonianKernel | undefined;
      // A draw that the new limits exclude gives way to the usual start.
      const allowed = centres.map((centre) => centre.map((z, i) => (Number.isFinite(z) ? z : usual[i])));
      return {centres: allowed, radius: walkers > 1 ? 1e-6 : 0, root: earlier?.root};
    });
  }
  if (!start) return Array.from({length: chains}, () => ({centres: [usual], radius: 2}));
  const given = (Array.isArray(start) && typeof start[0] === "object" ? start : [start]).map(coordinates);
  if (!given.every((centre) => centre.every(Number.isFinite))) {
    throw new InputError("A chain cannot start on or beyond a limit of its parameters. Move the start inside.");
  }
  return Array.from({length: chains}, (_, k) => ({centres: [given[k % given.length]], radius: 0}));
}
