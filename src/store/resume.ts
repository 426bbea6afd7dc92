import {InputError, registerError} from "../core/errors.js";
import {listed} from "../core/names.js";
import type {Portable} from "../core/spec.js";
import {differences, type Fingerprint} from "./hash.js";

/** A saved run belongs to another problem than the one in hand. */
export class ResumeError extends InputError {
  override readonly name: string = "ResumeError";

  constructor(readonly changed: readonly string[]) {
    super(`The saved run cannot be resumed: ${listed(changed, 6)} changed since it began. Undo that, or start afresh.`);
  }
}
registerError("ResumeError", ResumeError);

/** What to fingerprint of a target: a model's definition, so that a change is named as its author wrote it. */
export function identityOf(target: Portable & {readonly names: readonly string[]}): object {
  const {definition, names, lower, upper} = target as typeof target & {
    definition?: object;
    lower?: unknown;
    upper?: unknown;
  };
  return (
    (target.spec?.definition as object | undefined) ?? definition ?? {target: target.spec ?? {names, lower, upper}}
  );
}

export function checkUnchanged(saved: Fingerprint, current: Fingerprint): void {
  const changed = differences(saved, current);
  if (changed.length > 0) throw new ResumeError(changed);
}

/** What the saved state of every kind of run begins with. */
export interface StateHeader<Format extends string = string> {
  readonly format: Format;
  readonly version: 1;
  /** @internal */
  readonly fingerprint: Fingerprint;
}

/** Refuses a saved state of another kind of run, from a later release, or of another problem. */
export function checkResumable(saved: StateHeader, {format, version, fingerprint}: StateHeader): void {
  if (saved?.format !== format) throw new InputError(`This is not the state of a run of the kind "${format}".`);
  if (saved.version > version) throw new InputError("This run was saved by a later release. Upgrade backsolve.");
  checkUnchanged(saved.fingerprint, fingerprint);
}

/** No fingerprint sees inside a plain function, so a resumed run evaluates a saved point again. */
export function checkSameValue(what: string, saved: number, now: number): void {
  if (!(Math.abs(now - saved) <= 1e-12 * Math.abs(saved))) throw new ResumeError([what]);
}
