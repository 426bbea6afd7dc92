import {Pacer} from "../core/work.js";
import type {Executor} from "./executor.js";

/** Runs tasks one after another on the calling thread. It accepts closures, which no other executor can. */
export const inline: Executor = {
  concurrency: 1,
  async map(task, shared, inputs, options = {}) {
    const {signal = new AbortController().signal, onPartial, onResult, onProgress} = options;
    const pace = new Pacer({signal});
    const outputs = [];
    for (const [index, input] of inputs.entries()) {
      const output = await task.run(shared, input, {signal, publish: (partial) => onPartial?.(partial, index)});
      signal.throwIfAborted();
      outputs.push(output);
      onResult?.(output, index);
      onProgress?.({done: index + 1, total: inputs.length});
      if (pace.due()) await pace.pause();
    }
    return outputs;
  },
  dispose() {}
};
