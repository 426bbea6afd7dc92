import {writeVtkPoints, writeVtkVolume} from "../../io/arrays/vtk.js";
import {writeNetcdf} from "../../io/arrays/write-netcdf.js";
import {writeNpy} from "../../io/npy.js";
import {tabulate} from "../../linalg/vector.js";
import {CellGrid} from "./cells.js";
import type {GravityProblem} from "./problem.js";
import type {SimulatedVolcano} from "./synthetic.js";

type Fields = Readonly<Record<string, ArrayLike<number>>>;

/** Values of the cells as a VTK file for ParaView: a volume if they lie on a grid, and points otherwise. */
export function writeCellsVtk({grid, centres}: Pick<GravityProblem, "grid" | "centres">, fields: Fields): Uint8Array {
  if (!grid) return writeVtkPoints(centres, fields);
  return writeVtkVolume(
    grid,
    Object.fromEntries(Object.entries(fields).map(([name, values]) => [name, grid.toVolume(values)]))
  );
}

/** Values of the cells as NetCDF over x, y and z, with gaps outside the body. */
export function writeCellsNetcdf(grid: CellGrid, fields: Fields): Uint8Array {
  const {origin, shape, spacing} = grid;
  const dimensions = ["x", "y", "z"];
  const axes = dimensions.map((name, axis) => {
    const data = tabulate(shape[axis], (i) => origin[axis] + (i + 0.5) * spacing[axis]);
    return [name, {shape: [shape[axis]], dimensions: [name], data, attributes: {units: "m"}}];
  });
  const volumes = Object.entries(fields).map(([name, values]) => [
    name,
    {shape, dimensions, data: grid.toVolume(values)}
  ]);
  return writeNetcdf(Object.fromEntries([...axes, ...volumes]), {
    attributes: {Conventions: "CF-1.8", source: "backsolve"}
  });
}

/** A simulated volcano as .npy files, by the names that volcapy's scripts read. */
export function writeVolcanoArrays({
  grid,
  stations,
  forward,
  data,
  truth
}: SimulatedVolcano): Record<string, Uint8Array> {
  return {
    "F_synth.npy": writeNpy(forward),
    "reg_coords_synth.npy": writeNpy(
      new CellGrid({origin: grid.origin, shape: grid.shape, spacing: grid.spacing}).centres()
    ),
    "volcano_inds_synth.npy": writeNpy({shape: [grid.count], data: Float64Array.from(grid.keep), dtype: "i8"}),
    "data_coords_synth.npy": writeNpy(stations),
    "data_values_synth.npy": writeNpy(data),
    "density_synth.npy": writeNpy(grid.toVolume(truth, 0))
  };
}
