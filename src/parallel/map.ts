import {defineTask, type Executor, type MapOptions, type TaskContext} from "./executor.js";
import {inline} from "./inline.js";

type Mapper<Input, Output, Forming> = (input: Input, context: TaskContext<Forming>) => Output | Promise<Output>;

const call = defineTask("call", (mapper: Mapper<unknown, unknown, unknown>, input, context) => mapper(input, context));

/** Calls a function of your own for each input, on an executor. For workers, load it with `importFunction`. */
export function parallelMap<Input, Output, Forming = never>(
  inputs: readonly Input[],
  mapper: Mapper<Input, Output, Forming>,
  {executor = inline, ...options}: MapOptions<Output, Forming> & {readonly executor?: Executor} = {}
): Promise<Output[]> {
  return executor.map(call, mapper as never, inputs, options as never) as Promise<Output[]>;
}
