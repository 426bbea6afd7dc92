import {unknownName} from "../core/names.js";
import {exportAddresses, nodeBuiltin} from "../core/platform.js";
import {importModule, pack, unpack} from "../core/spec.js";
import {definedTasks} from "./executor.js";
import {packError, type Reply, type Request} from "./protocol.js";

/** Runs, inside a worker, the tasks that a pool sends: one at a time, from among all that have been defined. */
export function serveTasks(): void {
  const port = (nodeBuiltin("node:worker_threads")?.parentPort ?? self) as unknown as MessagePort;
  const reply = (message: Reply): void => port.postMessage(message);
  const kept = new Map<number, Promise<unknown>>();
  let controller = new AbortController();

  async function run({task: name, sharedId, input}: Request & {type: "run"}): Promise<unknown> {
    const {signal} = (controller = new AbortController());
    const task = definedTasks.get(name);
    if (!task) throw unknownName("task", name, definedTasks.keys());
    const publish = (partial: unknown): void => reply({type: "partial", value: pack(partial)});
    return task.run(await kept.get(sharedId), await unpack(input, importModule), {signal, publish});
  }

  port.addEventListener("message", ({data: request}: MessageEvent<Request>) => {
    switch (request.type) {
      case "keep":
        for (const [name, address] of request.addresses) exportAddresses.set(name, address);
        return void kept.set(request.id, unpack(request.shared, importModule));
      case "forget":
        return void kept.delete(request.id);
      case "abort":
        return controller.abort();
      case "run":
        run(request)
          .then((output) => reply({type: "output", value: pack(output, "A task's result")}))
          .catch((error: unknown) => reply({type: "error", error: packError(error)}));
    }
  });
}
