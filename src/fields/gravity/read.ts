import {checkVector} from "../../core/check.js";
import {FileError, InputError} from "../../core/errors.js";
import {regularAxis} from "../../core/lookup.js";
import {listed} from "../../core/names.js";
import type {ArrayFile} from "../../io/arrays/array-file.js";
import {arrangeAxes} from "../../io/arrays/conventions.js";
import {holdsArrays, withArrays} from "../../io/arrays/open.js";
import {matchName, numberColumn} from "../../io/columns.js";
import {readTable} from "../../io/read-table.js";
import {readBytes, type ReadOptions, type Source} from "../../io/source.js";
import {table, type TableLike} from "../../io/table.js";
import {readText} from "../../io/text.js";
import {submatrix, tabulateMatrix} from "../../linalg/dense.js";
import {DenseMatrix} from "../../linalg/matrix.js";
import {ascendingOrder, extent} from "../../linalg/statistics.js";
import {gather, tabulate} from "../../linalg/vector.js";
import {CellGrid} from "./cells.js";
import type {GravityProblem, GravitySurvey} from "./problem.js";
import type {Terrain} from "./terrain.js";

const spellings = [
  ["x", "easting", "east"],
  ["y", "northing", "north"],
  ["z", "elevation", "height", "altitude"],
  ["gravity", "gz", "g", "mgal", "anomaly", "data", "value"],
  ["error", "sd", "std", "priorSd", "uncertainty"]
];

/** A survey from a table with columns x, y, z, gravity and perhaps error. A table with no header has them in that order. */
function gravitySurvey(data: TableLike): GravitySurvey {
  const rows = table(data);
  const names = rows.columnNames();
  const unnamed = names.every((name) => /^column\d+$/.test(name));
  const columns = spellings.map((choices, k) => {
    const name = unnamed ? names[k] : choices.map((choice) => matchName(names, choice)).find(Boolean);
    if (name === undefined && k < 4)
      throw new InputError(`A survey needs a column named one of ${listed(choices)}, but has only ${listed(names)}.`);
    return name === undefined
      ? undefined
      : checkVector(`The column "${unnamed ? choices[0] : name}"`, numberColumn(rows, name));
  });
  return {
    stations: tabulateMatrix(rows.numRows(), 3, (i, axis) => columns[axis]![i]),
    data: columns[3]!,
    errors: columns[4]
  };
}

/** Reads a survey from a UBC gravity file (.grv: a count, then rows of x, y, z, mGal and error), or from CSV. */
export async function readGravitySurvey(source: Source, options: ReadOptions = {}): Promise<GravitySurvey> {
  const {name, text} = await readText(source, options);
  const lines = text.replace(/![^\r\n]*/g, "").split(/\r\n?|\n/);
  const first = lines.findIndex((line) => line.trim());
  const counted = /^\s*\d+\s*$/.test(lines[first] ?? "");
  const layout = counted ? {skip: first + 1, header: false, delimiter: " "} : {};
  const survey = gravitySurvey(
    await readTable({name, text: counted ? lines.join("\n") : text}, {...options, ...layout})
  );
  if (counted && survey.data.length !== Number(lines[first])) {
    throw new FileError(`It announces ${Number(lines[first])} stations, but lists ${survey.data.length}.`, {
      file: name,
      line: first + 1
    });
  }
  return survey;
}

function gridThrough(axes: Float64Array[], positions: Float64Array[]): CellGrid | undefined {
  const regular = axes.flatMap((axis) => regularAxis(axis) ?? []);
  if (regular.length < 3 || regular.some(({count}) => count < 2)) return;
  return new CellGrid({
    origin: regular.map(({step}, axis) => extent(axes[axis])[0] - step / 2),
    shape: regular.map(({count}) => count),
    spacing: regular.map(({step}) => step),
    keep: positions[0].map((_, cell) =>
      regular.reduce((index, {count, places}, axis) => index * count + places[positions[axis][cell]], 0)
    )
  });
}

function stromboliLayout(file: ArrayFile): GravityProblem {
  const {shape, data: entries} = file.read("F_land");
  const [count, size] = shape;
  // The first entry of each is the base station, which has no row in the operator.
  const [data, ...places] = ["d_land", "long", "lat", "h_true"].map((name) =>
    checkVector(`The variable "${name}"`, file.read(name).data.subarray(1), {length: count})
  );
  const axes = ["xi", "yi", "zi"].map((name) => file.read(name).data);
  const indices = checkVector('The variable "ind"', file.read("ind").data, {length: 3 * size});
  const positions = axes.map(({length}, axis) =>
    checkVector(
      'The variable "ind"',
      tabulate(size, (cell) => indices[3 * cell + 2 - axis]),
      {min: 1, max: length, integer: true}
    ).map((index) => index - 1)
  );
  return {
    forward: new DenseMatrix(count, size, entries),
    data,
    stations: tabulateMatrix(count, 3, (i, axis) => places[axis][i]),
    centres: tabulateMatrix(size, 3, (cell, axis) => axes[axis][positions[axis][cell]]),
    grid: gridThrough(axes, positions)
  };
}

/** Reads a whole problem from a MATLAB file laid out like volcapy's for Stromboli. Every size comes from the file. */
export function readGravityProblem(source: Source, options?: ReadOptions): Promise<GravityProblem> {
  return withArrays(source, stromboliLayout, options);
}

/** Reads either a survey or a whole problem, whichever the file holds. */
export async function readGravity(source: Source, options?: ReadOptions): Promise<GravitySurvey | GravityProblem> {
  const file = await readBytes(source, options);
  return holdsArrays(file.bytes) ? readGravityProblem(file, options) : readGravitySurvey(file, options);
}

/** Reads a terrain from NetCDF, MATLAB or npz: axes x and y, and heights z (with x first, unless the dimensions say otherwise). */
export function readTerrain(source: Source, options?: ReadOptions): Promise<Terrain> {
  function read(file: ArrayFile): Terrain {
    const [x, y, z] = spellings.slice(0, 3).map((names) => file.read(...names));
    const {data} = z.dimensions ? arrangeAxes(z, [x.dimensions![0], y.dimensions![0]]) : z;
    const [rows, columns] = [x, y].map((axis) => ascendingOrder(axis.data));
    return {
      x: gather(x.data, rows),
      y: gather(y.data, columns),
      heights: submatrix(new DenseMatrix(rows.length, columns.length, data), {rows, columns})
    };
  }
  return withArrays(source, read, options);
}
