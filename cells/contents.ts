import {isSource, readBytes, type Source} from "backsolve";
import type {Cell} from "./graph/cell.js";
import {isInput} from "./graph/input.js";

/** Gives a file's name and bytes, or what is to stand for them. */
type Reader = (source: Source) => Promise<unknown>;

/**
 * A cell's value, with each file that it stands for read: a path means nothing on another machine, nor once the file has
 * changed. Data already in hand, and the values of cells that are not file inputs, stay as they are.
 */
export async function withContents(cell: Cell | undefined, value: unknown, read: Reader = readBytes): Promise<unknown> {
  if (!cell || !isInput(cell) || cell.declaration.kind !== "file") return value;
  const parts = [value].flat();
  if (!parts.some(isSource)) return value;
  const {gather} = cell.declaration;
  // A gathered file comes where the one that led to it stood, and only once.
  const gathered = gather && (await Promise.all(parts.map((part) => (isSource(part) ? gather(part) : [part]))));
  const files = gathered ? [...new Set(gathered.flat())] : parts;
  const contents = await Promise.all(files.map((file) => (isSource(file) ? read(file) : file)));
  return gather || Array.isArray(value) ? contents : contents[0];
}
