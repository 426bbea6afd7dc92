import {reviveError} from "../core/errors.js";
import {packIfPortable, unpack} from "../core/spec.js";

/** From the pool to a worker. Shared inputs are sent ahead of the first run that needs them, and kept by id. */
export type Request =
  | {
      readonly type: "keep";
      readonly id: number;
      readonly shared: unknown;
      readonly addresses: ReadonlyMap<string, string>;
    }
  | {readonly type: "forget"; readonly id: number}
  | {readonly type: "run"; readonly task: string; readonly sharedId: number; readonly input: unknown}
  | {readonly type: "abort"};

/** From a worker to the pool. Each run ends with one `output` or one `error`. */
export type Reply =
  | {readonly type: "partial" | "output"; readonly value: unknown}
  | {readonly type: "error"; readonly error: PackedError};

export interface PackedError {
  readonly name: string;
  readonly message: string;
  readonly fields: object;
}

/** An error as plain data, with those of its fields that can travel. */
export function packError(thrown: unknown): PackedError {
  const error = thrown instanceof Error ? thrown : new Error(String(thrown));
  const fields = Object.entries(error).map(([key, value]) => [key, packIfPortable(value)]);
  return {name: error.name, message: error.message, fields: {...Object.fromEntries(fields), stack: error.stack}};
}

export async function unpackError({name, message, fields}: PackedError): Promise<Error> {
  return reviveError(name, message, (await unpack(fields)) as object);
}
