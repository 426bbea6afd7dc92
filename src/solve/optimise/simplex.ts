import type {Objective, Position, Search} from "./objective.js";

export interface Vertex {
  readonly point: Float64Array;
  readonly loss: number;
}

export function vertexAt(objective: Objective, coordinates: Float64Array): Vertex {
  const point = coordinates.map((value, i) => objective.clamp(value, i));
  return {point, loss: objective.loss(point)};
}

/** A neighbour along one axis, at a distance that changes the loss noticeably but not wildly, whatever the units. */
function neighbour(objective: Objective, centre: Vertex, axis: number, scale?: Float64Array): Vertex {
  const {lower, upper} = objective;
  const x = centre.point[axis];
  const room = upper[axis] - x >= x - lower[axis] ? upper[axis] - x : lower[axis] - x;
  let step = scale?.[axis] ?? (0.05 * Math.abs(x) || 0.05);
  for (let tries = 0, trend = 0; ; tries++) {
    const vertex = vertexAt(objective, centre.point.with(axis, x + Math.sign(room) * step));
    const change = Math.abs(vertex.loss - centre.loss);
    const wanted = change > 100 + Math.abs(centre.loss) ? -1 : change < 1e-3 && step < Math.abs(room) ? 1 : 0;
    if (wanted === 0 || wanted === -trend || tries === 20) return vertex;
    step *= 8 ** (trend = wanted);
  }
}

/** One move of Nelder and Mead's simplex, sorted best first, with Gao and Han's factors for its dimension. */
function reshape(objective: Objective, simplex: Vertex[]): void {
  const last = simplex.length - 1;
  const dimension = Math.max(2, last);
  const [best, worst] = [simplex[0], simplex[last]];
  const centre = new Float64Array(best.point.length);
  for (let k = 0; k < last; k++) for (let i = 0; i < centre.length; i++) centre[i] += simplex[k].point[i] / last;
  const between = (from: Float64Array, to: Float64Array, share: number): Vertex => {
    const point = from.map((x, i) => x + share * (to[i] - x));
    return vertexAt(objective, point);
  };
  const mirrored = between(centre, worst.point, -1);
  if (mirrored.loss < best.loss) {
    const further = between(centre, worst.point, -1 - 2 / dimension);
    simplex[last] = further.loss < mirrored.loss ? further : mirrored;
  } else if (mirrored.loss < simplex[last - 1].loss) simplex[last] = mirrored;
  else {
    const outer = mirrored.loss < worst.loss ? mirrored : worst;
    const nearer = between(centre, outer.point, 0.75 - 0.5 / dimension);
    if (nearer.loss < outer.loss) simplex[last] = nearer;
    else for (let k = 1; k <= last; k++) simplex[k] = between(best.point, simplex[k].point, 1 - 1 / dimension);
  }
}

export interface SimplexNotes {
  simplex?: {readonly vertices: Vertex[]; readonly firstLoss: number; moves: number};
}

/** A search by values alone. A simplex can collapse short of the optimum, so it is rebuilt until that gains nothing. */
export function* simplexSearch(
  objective: Objective,
  here: Position,
  notes: SimplexNotes,
  scale?: Float64Array
): Search {
  const axes = [...here.point.keys()].filter((i) => objective.lower[i] < objective.upper[i]);
  const around = (origin: Vertex): Vertex[] => [
    origin,
    ...axes.map((axis) => neighbour(objective, origin, axis, scale))
  ];
  for (;;) {
    const {point, loss} = here;
    const simplex = (notes.simplex ??= {vertices: around({point, loss}), firstLoss: loss, moves: 0});
    const {vertices} = simplex;
    while (simplex.moves < 500 * vertices.length) {
      vertices.sort((a, b) => a.loss - b.loss);
      Object.assign(here, vertices[0]);
      if (vertices[axes.length].loss - here.loss <= objective.negligible(here.loss)) break;
      reshape(objective, vertices);
      simplex.moves++;
      yield;
    }
    if (simplex.firstLoss - here.loss <= objective.negligible(here.loss)) return "converged";
    notes.simplex = undefined;
  }
}
