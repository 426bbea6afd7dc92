import {Random, type RandomState} from "../../core/random.js";
import type {Objective, Position, Search} from "./objective.js";
import {simplexSearch, vertexAt, type SimplexNotes, type Vertex} from "./simplex.js";
import {scatteredStart} from "./starts.js";

interface Particle {
  now: Vertex;
  best: Vertex;
  readonly velocity: Float64Array;
}

interface Swarm {
  readonly particles: readonly Particle[];
  random: RandomState;
  rounds: number;
  /** Rounds in a row that gained little. */
  idle: number;
}

export interface SwarmNotes extends SimplexNotes {
  swarm?: Swarm;
}

function scatter(objective: Objective, centre: Float64Array, stream: Random): Swarm {
  const particles = Array.from({length: 30 + 5 * centre.length}, () => {
    const now = vertexAt(objective, scatteredStart(centre, objective, stream));
    return {now, best: now, velocity: new Float64Array(centre.length)};
  });
  return {particles, random: stream.state, rounds: 0, idle: 0};
}

/** Moves each particle once, drawn to its own best point and to the best of its neighbours'. */
function fly(objective: Objective, here: Position, particles: readonly Particle[], stream: Random): void {
  particles.forEach((particle, k) => {
    const ring = [particles.at(k - 1)!.best, particle.best, particles[(k + 1) % particles.length].best];
    const leader = ring.reduce((a, b) => (b.loss < a.loss ? b : a));
    const moved = particle.now.point.map((x, i) => {
      const pull = stream.uniform() * (particle.best.point[i] - x) + stream.uniform() * (leader.point[i] - x);
      // Clerc and Kennedy's constriction, under which the swarm neither explodes nor freezes.
      return x + (particle.velocity[i] = 0.7298 * (particle.velocity[i] + 2.05 * pull));
    });
    particle.now = vertexAt(objective, moved);
    if (particle.now.loss < particle.best.loss) particle.best = particle.now;
    if (particle.best.loss < here.loss) Object.assign(here, particle.best);
  });
}

/** A global search by a swarm of particles, finished by the simplex. */
export function* swarmSearch(objective: Objective, here: Position, notes: SwarmNotes, seed: Random): Search {
  const swarm = (notes.swarm ??= scatter(objective, here.point, seed));
  while (swarm.idle < 40 && swarm.rounds < 1000) {
    const [before, stream] = [here.loss, new Random(swarm.random)];
    fly(objective, here, swarm.particles, stream);
    swarm.random = stream.state;
    swarm.idle = before - here.loss > 1e-3 ? 0 : swarm.idle + 1;
    swarm.rounds++;
    yield;
  }
  return yield* simplexSearch(objective, here, notes);
}
