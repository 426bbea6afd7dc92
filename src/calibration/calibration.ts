import {defineKind, type Spec} from "../core/spec.js";
import {table, type Table} from "../io/table.js";
import {average} from "../linalg/statistics.js";
import type {Fingerprint} from "../store/hash.js";
import type {Experiment, Replicate} from "./experiment.js";
import {checkQuantity, covers, meanOf, shareOf, type MonteCarlo, type QuantityCheck} from "./statistics.js";
import {judge} from "./verdict.js";

/** All that a calibration is made from, as plain data. */
export interface CalibrationRecord extends Omit<Experiment, "trial"> {
  /** The probability that each interval claims. */
  readonly level: number;
  readonly replicates: readonly Replicate[];
  /** What was calibrated, so that only the same study is ever continued. */
  readonly fingerprint: Fingerprint;
}

/** A calibration in a few numbers. Those that no replicate gave are null. */
export interface CalibrationOverview extends Pick<Calibration, "level" | "passed" | "failed" | "unconverged"> {
  readonly coverage: number;
  readonly coverageError: number;
  readonly worstCoverage: number;
  readonly bias: number | null;
  readonly width: number | null;
}

const calibrationSpec = defineKind("calibration", ({record}: {record: CalibrationRecord}) => new Calibration(record));

/** Quantities within a replicate are correlated, so the error comes from the scatter between replicates. */
function overallCoverage({names, replicates}: CalibrationRecord): MonteCarlo {
  const shares = replicates.map((replicate) =>
    replicate.status === "failed" ? 0 : names.filter((_, k) => covers(replicate, k)).length / names.length
  );
  const mean = meanOf(shares);
  return mean?.error ? mean : shareOf(shares[0] * shares.length, shares.length);
}

/** How an analysis's error bars fared on simulated data. */
export class Calibration {
  readonly names: readonly string[];
  readonly kind: Experiment["kind"];
  readonly description: string;
  readonly level: number;
  readonly replicates: readonly Replicate[];
  /** @internal */
  readonly fingerprint: Fingerprint;
  readonly failed: number;
  readonly unconverged: number;
  /** Over all quantities. */
  readonly coverage: MonteCarlo;
  readonly quantities: readonly QuantityCheck[];
  readonly passed: boolean;
  /** The outcome in plain words. */
  readonly verdict: string;

  /** @internal */
  constructor(record: CalibrationRecord) {
    const {names, kind, description, level, replicates, fingerprint} = record;
    [this.names, this.kind, this.description, this.level] = [names, kind, description, level];
    [this.replicates, this.fingerprint] = [replicates, fingerprint];
    this.failed = replicates.filter(({status}) => status === "failed").length;
    this.unconverged = replicates.filter(({status}) => status === "unconverged").length;
    this.coverage = overallCoverage(record);
    this.quantities = names.map((name, k) => checkQuantity(name, k, replicates, kind === "prior"));
    ({passed: this.passed, verdict: this.verdict} = judge({...this, count: replicates.length}));
  }

  /** Why the first failed replicate failed, if any did. */
  get warnings(): readonly string[] {
    const failure = this.replicates.find((replicate) => replicate.status === "failed");
    return failure
      ? [`${this.failed} of ${this.replicates.length} replicates failed. The first: ${failure.message}`]
      : [];
  }

  get spec(): Spec | undefined {
    const {names, kind, description, level, replicates, fingerprint} = this;
    return calibrationSpec({record: {names, kind, description, level, replicates, fingerprint}});
  }

  /** All quantities in one line: their coverage, root mean square bias, and the mean width of their intervals. */
  overview(): CalibrationOverview {
    const {coverage, level, quantities, passed, failed, unconverged} = this;
    const mean = (values: number[]): number | null => (values.length ? average(values) : null);
    // Monte Carlo noise would otherwise pass for bias wherever the error bars are large.
    const squaredBias = mean(quantities.flatMap(({bias}) => (bias ? bias.value ** 2 - bias.error ** 2 : [])));
    return {
      coverage: coverage.value,
      coverageError: coverage.error,
      level,
      worstCoverage: Math.min(...quantities.map(({coverage}) => coverage.value)),
      bias: squaredBias && Math.sqrt(Math.max(0, squaredBias)),
      width: mean(quantities.flatMap(({width}) => width ?? [])),
      passed,
      failed,
      unconverged
    };
  }

  /** A row for each quantity: its coverage, bias and pulls with their Monte Carlo errors, and the test of its ranks. */
  table(): Table {
    const withError = (name: string, figure?: MonteCarlo): object => ({
      [name]: figure?.value ?? null,
      [`${name}Error`]: figure?.error ?? null
    });
    return table(
      this.quantities.map(({name, coverage, bias, width = null, pullMean, pullSpread, ranks}) => ({
        name,
        ...withError("coverage", coverage),
        ...withError("bias", bias),
        width,
        ...withError("pullMean", pullMean),
        ...withError("pullSpread", pullSpread),
        ...(this.kind === "prior" && {rankPValue: ranks?.pValue ?? null})
      }))
    );
  }

  /** A row for each quantity in each replicate, and one for each replicate that failed. */
  replicateTable(): Table {
    const blank = {name: null, truth: null, value: null, error: null, lower: null, upper: null, message: null};
    const rows = this.replicates.flatMap((each, replicate): object[] => {
      const common = {replicate, status: each.status, ...blank};
      if (each.status === "failed") return [{...common, message: each.message}];
      const {truth, values, errors, lower, upper} = each;
      return this.names.map((name, k) => {
        return {
          ...common,
          name,
          truth: truth[k],
          value: values[k],
          error: errors?.[k] ?? null,
          lower: lower[k],
          upper: upper[k]
        };
      });
    });
    return table(rows);
  }
}
