import {InputError} from "./errors.js";
import {rounded} from "./numbers.js";
import {nodeBuiltin} from "./platform.js";

const GB = 2 ** 30;

/** A page cannot ask; browsers give a tab about 4 GB. */
function availableBytes(): number {
  const machine = nodeBuiltin("node:os")?.totalmem();
  return machine ? 0.8 * Math.min(machine, process.constrainedMemory() || Infinity, 32 * GB) : 3.5 * GB;
}

/** Refuses, before any of it is allocated, work that needs more doubles than there is room for. */
export function checkMemory(what: string, doubles: number, remedy: string): void {
  if (doubles < 2 ** 24 || 8 * doubles <= availableBytes()) return;
  const [needed, available] = [8 * doubles, availableBytes()].map((bytes) => rounded(bytes / GB));
  throw new InputError(`${what} needs about ${needed} GB of memory, and there is room for ${available} GB. ${remedy}`);
}
