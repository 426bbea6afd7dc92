// The "backsolve/hdf5" export: the HDF5 library, compiled to WebAssembly. It is 4 MB, so it is kept out of the main one.
import {Dataset, File, Group, ready, Reference} from "h5wasm";
import type {Hdf5Node} from "./hdf5.js";

/** Where this module was loaded from, so that workers can load it too. */
export const address: string = import.meta.url;

let opened = 0;

function wrap(entity: Dataset | Group, root: Group): Hdf5Node {
  const wrapAny = (other: unknown) =>
    other instanceof Dataset || other instanceof Group ? wrap(other, root) : undefined;
  const follow = (value: unknown) => (value instanceof Reference ? wrapAny(root.dereference(value)) : value);
  return {
    shape: entity instanceof Dataset ? (entity.shape ?? [0]) : undefined,
    attributes: () =>
      Object.fromEntries(
        Object.entries(entity.attrs)
          .filter(([, {metadata}]) => metadata.type <= 3)
          .map(([name, {value}]) => [name, value])
      ),
    children: () =>
      entity instanceof Group
        ? entity
            .keys()
            .flatMap((name) => [wrapAny(entity.get(name))].flatMap((node) => (node ? [[name, node] as const] : [])))
        : [],
    holdsReferences: entity instanceof Dataset && entity.dtype === "Reference",
    value() {
      const {value} = entity as Dataset;
      return Array.isArray(value) ? value.map(follow) : follow(value);
    },
    scaleOf: (axis) => (entity as Dataset).get_attached_scales(axis)[0]
  };
}

/** Opens the bytes of an HDF5 file as a tree. Most callers want `openArrays`, which builds on this. */
export async function openHdf5(bytes: Uint8Array): Promise<{root: Hdf5Node; close(): void}> {
  const library = await ready;
  library.activate_throwing_error_handler();
  const path = `/opened-${opened++}.h5`;
  library.FS.writeFile(path, bytes);
  try {
    const file = new File(path, "r");
    let open = true;
    const close = () => {
      if (!open) return;
      open = false;
      file.close();
      library.FS.unlink(path);
    };
    return {root: wrap(file, file), close};
  } catch (error) {
    library.FS.unlink(path);
    throw error;
  }
}
