import {checkChoice, checkNumber, checkVector} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {lazy} from "../../core/lazy.js";
import {defineKind} from "../../core/spec.js";
import {symmetricEigenvalues} from "../../linalg/eigen.js";
import {perBasis, sumOverAxes, type Basis, type Entries, type GridOperator} from "../../linalg/normal/spectrum.js";
import {denseGram} from "../../linalg/normal/term.js";
import {identityOperator} from "../../linalg/operator-algebra.js";
import {defineOperator, type Operator} from "../../linalg/operator.js";
import {buildSparse} from "../../linalg/sparse.js";
import {product, subtract, sum, tabulate} from "../../linalg/vector.js";
import {linesOf, regularShape, type Lattice} from "./lattice.js";

const BOUNDARIES = ["zero", "neumann", "periodic"] as const;
const STENCILS = [[1], [-1, 1], [1, -2, 1]];

export interface DifferenceOptions {
  /** 0, 1 or 2; 1 unless given. Order 0 is the values themselves, once. */
  readonly order?: number;
  /** "zero" (the default) pads each line with zeros, "periodic" wraps it, and "neumann" does neither. */
  readonly boundary?: (typeof BOUNDARIES)[number];
}

type Rule = Required<DifferenceOptions>;

/** Differences on a whole grid, where the eigenvalues of D'D can be had without forming it. */
interface GridDifferences extends GridOperator {
  eigenvalues(): Float64Array;
}

export const areGridDifferences = (map: Operator): map is GridDifferences => "eigenvalues" in map;

const countFor = (length: number, {order, boundary}: Rule) =>
  Math.max(0, length + {zero: order, neumann: -order, periodic: 0}[boundary]);

/** Along one line, each tap of the stencil adds one or two unbroken runs of values to runs of differences. */
function runsFor(length: number, rule: Rule): {to: number; from: number; count: number; factor: number}[] {
  const {order, boundary} = rule;
  return STENCILS[order].flatMap((factor, tap) => {
    if (boundary === "zero") return {to: order - tap, from: 0, count: length, factor};
    if (boundary === "neumann") return {to: 0, from: tap, count: countFor(length, rule), factor};
    const shift = tap % length;
    return [
      {to: 0, from: shift, count: length - shift, factor},
      {to: length - shift, from: 0, count: shift, factor}
    ];
  });
}

function addRun(to: Float64Array, at: number, from: Float64Array, source: number, count: number, factor: number): void {
  for (const end = at + count; at < end;) to[at++] += factor * from[source++];
}

function regularDifferences(shape: readonly number[], rule: Rule): Operator {
  const size = product(shape);
  const counts = shape.map((length) => (size / length) * countFor(length, rule));
  const axes = shape.map((length, axis) => {
    const inner = product(shape.slice(axis + 1));
    const [offset, block, image] = [sum(counts.slice(0, axis)), length * inner, countFor(length, rule) * inner];
    return {inner, offset, block, image, runs: runsFor(length, rule)};
  });
  function add(values: Float64Array, steps: Float64Array, forwards: boolean): void {
    for (const {inner, offset, block, image, runs} of axes) {
      for (const {to, from, count, factor} of runs) {
        for (let value = from * inner, step = offset + to * inner; value < size; value += block, step += image) {
          if (forwards) addRun(steps, step, values, value, count * inner, factor);
          else addRun(values, value, steps, step, count * inner, factor);
        }
      }
    }
  }
  return defineOperator({
    shape: [sum(counts), size],
    apply: (x, out) => add(x, out.fill(0), true),
    adjoint: (y, out) => add(out.fill(0), y, false)
  });
}

const waveGains = (length: number, order: number, basis: Basis) =>
  tabulate(length, (k) => (2 * Math.sin((Math.PI * k) / (basis === "fourier" ? length : 2 * length))) ** (2 * order));

function lineEigenvalues(length: number, rule: Rule): Float64Array {
  const {order, boundary} = rule;
  if (boundary === "periodic") return waveGains(length, order, "fourier");
  if (order === 1)
    return boundary === "zero" ? waveGains(length + 1, 1, "cosine").slice(1) : waveGains(length, 1, "cosine");
  const values = symmetricEigenvalues(denseGram({map: regularDifferences([length], rule), weight: 1}, length));
  return values.fill(0, countFor(length, rule));
}

/** What D'D has beyond its gains on waves: a few entries at the ends of each line. */
function edgeEntries(shape: readonly number[], rule: Rule, basis: Basis): Entries {
  const [rows, columns, values]: number[][] = [[], [], []];
  shape.forEach((length, axis) => {
    const own = regularDifferences([length], rule);
    const wave = regularDifferences([length], {order: 1, boundary: basis === "fourier" ? "periodic" : "neumann"});
    const inner = product(shape.slice(axis + 1));
    for (let j = 0; j < length; j++) {
      if (j >= rule.order && j < length - rule.order) continue;
      const unit = new Float64Array(length).fill(1, j, j + 1);
      const filtered = STENCILS[rule.order].slice(1).reduce<Float64Array>((x) => wave.adjoint(wave.apply(x)), unit);
      subtract(own.adjoint(own.apply(unit)), filtered).forEach((value, i) => {
        for (let line = 0; value && line < product(shape) / length; line++) {
          const start = Math.floor(line / inner) * length * inner + (line % inner);
          rows.push(start + i * inner);
          columns.push(start + j * inner);
          values.push(value);
        }
      });
    }
  });
  return {rows: Int32Array.from(rows), columns: Int32Array.from(columns), values: Float64Array.from(values)};
}

function differencesAlong(lines: readonly ArrayLike<number>[], size: number, rule: Rule): Operator {
  return buildSparse([sum(lines.map(({length}) => countFor(length, rule))), size], (add) => {
    let offset = 0;
    for (const line of lines) {
      for (const {to, from, count, factor} of runsFor(line.length, rule)) {
        for (let k = 0; k < count; k++) add(offset + to + k, line[from + k], factor);
      }
      offset += countFor(line.length, rule);
    }
  });
}

const differenceSpec = defineKind("differences", (fields: Rule & {shape: number[]}) =>
  differenceOperator(fields.shape, fields)
);

/** Differences between neighbours along every axis in turn, so that the end of one row never meets the next. */
export function differenceOperator(lattice: Lattice, {order = 1, boundary = "zero"}: DifferenceOptions = {}): Operator {
  checkNumber("The order of the differences", order, {min: 0, max: 2, integer: true});
  const rule = {order, boundary: checkChoice("boundary", String(boundary).toLowerCase(), BOUNDARIES)};
  const shape = regularShape(lattice);
  if (!shape) {
    const {lines, size} = linesOf(lattice);
    return order ? differencesAlong(lines, size, rule) : identityOperator(size);
  }
  if (!checkVector("The grid's shape", shape, {min: 1, integer: true}).length)
    throw new InputError("A grid needs at least one axis.");
  const ones = () => new Float64Array(product(shape)).fill(1);
  const made: GridDifferences = {
    ...(order ? regularDifferences(shape, rule) : identityOperator(product(shape))),
    spec: differenceSpec({shape: [...shape], ...rule}),
    grid: shape,
    basis: rule.boundary === "periodic" ? "fourier" : "cosine",
    gramSpectrum: perBasis((basis) => ({
      gains: order ? sumOverAxes(shape.map((length) => waveGains(length, order, basis))) : ones(),
      remainder: edgeEntries(shape, rule, basis)
    })),
    eigenvalues: lazy(() => (order ? sumOverAxes(shape.map((length) => lineEigenvalues(length, rule))) : ones()))
  };
  return made;
}
