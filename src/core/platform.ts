interface NodeBuiltins {
  "node:fs": typeof import("node:fs");
  "node:module": typeof import("node:module");
  "node:os": typeof import("node:os");
  "node:path": typeof import("node:path");
  "node:url": typeof import("node:url");
  "node:worker_threads": typeof import("node:worker_threads");
}

/** One of Node's own modules, or undefined in a page. Unlike an import, bundlers leave this alone. */
export function nodeBuiltin<Name extends keyof NodeBuiltins>(name: Name): NodeBuiltins[Name] | undefined {
  return globalThis.process?.getBuiltinModule?.(name) as NodeBuiltins[Name] | undefined;
}

/** Where the package lies, for a worker in Node, whose own source has no address to start from. */
const packageAddress = (nodeBuiltin("node:worker_threads")?.workerData as {backsolve?: string} | null)?.backsolve;

/** Where a page has found the heavy exports. Its workers are told, having no way to look a name up. */
export const exportAddresses = new Map<string, string>();

/** One of the package's heavy exports, fetched in a way that keeps bundlers from including it. */
export function importExport<Module>(name: `backsolve/${string}`): Promise<Module> {
  const path = packageAddress && nodeBuiltin("node:module")!.createRequire(packageAddress).resolve(name);
  const address = path ? String(nodeBuiltin("node:url")!.pathToFileURL(path)) : (exportAddresses.get(name) ?? name);
  return import(/* @vite-ignore */ address) as Promise<Module>;
}
