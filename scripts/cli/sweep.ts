import {evenlySpaced, findNamed, InputError, logSpaced, readTable, rounded, writeCsv} from "backsolve";
import {sweep, sweepCoverage, type Input, type Pipeline, type SweepPoints} from "backsolve/cells";
import {paragraph} from "./help.js";
import type {Job} from "./job.js";
import {commandInputs, flagName, readSetting} from "./settings.js";
import {calibrationFlags, calibrationOptions, studyCommand} from "./study.js";
import {say, showProgress, warn} from "./terminal.js";

function inputNamed(pipeline: Pipeline, name: string): Input {
  const flags = commandInputs(pipeline).map((input) => ({name: flagName(input.name), input}));
  return findNamed("input", flagName(name), flags).input;
}

/** FROM:TO:COUNT gives even steps, and FROM:TO:COUNT:log even ratios. */
function steps(text: string): number[] {
  const [first, last, many, scale] = text.split(":");
  const [from, to, count] = [first, last, many].map(Number);
  const spaced = scale === undefined ? evenlySpaced : scale === "log" ? logSpaced : undefined;
  const values = spaced && Number.isInteger(count) && count >= 2 && count <= 1e6 ? spaced(from, to, count) : [NaN];
  if (values.every(Number.isFinite)) return Array.from(values, (value) => rounded(value, 12));
  throw new InputError(`The range "${text}" cannot be read. Write FROM:TO:COUNT or FROM:TO:COUNT:log.`);
}

async function readAxis(pipeline: Pipeline, text: string): Promise<[string, unknown[]]> {
  const [, name, list] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  if (!name) throw new InputError(`--vary takes an input and its values, as in strength=0.1,1, not "${text}".`);
  const input = inputNamed(pipeline, name);
  if (input.declaration.kind === "number" && list.includes(":")) return [input.name, steps(list)];
  return [input.name, await Promise.all(list.split(",").map((item) => readSetting(input, item)))];
}

async function readPoints({run: {pipeline}, values}: Job): Promise<SweepPoints<Record<string, unknown>>> {
  const [axes, [file] = []] = [values.get("vary"), values.get("points")];
  if (!axes === !file) throw new InputError("Say what to sweep with either --vary INPUT=VALUES or --points FILE.");
  if (axes) return Object.fromEntries(await Promise.all(axes.map((axis) => readAxis(pipeline, axis))));
  const rows = (await readTable(file, {types: "text"})).objects() as Record<string, string | null>[];
  const setting = async ([name, text]: [string, string | null]): Promise<[string, unknown]> => {
    const input = inputNamed(pipeline, name);
    return [input.name, text ? await readSetting(input, text) : undefined];
  };
  return Promise.all(rows.map(async (row) => Object.fromEntries(await Promise.all(Object.entries(row).map(setting)))));
}

async function work(job: Job): Promise<void> {
  const {run, values, executor, folder, save} = job;
  const points = await readPoints(job);
  if (values.has("replicates")) {
    const result = await sweepCoverage(run, points, await calibrationOptions(job));
    say(paragraph(result.verdict));
    return save({
      "coverage.csv": () => result.table(),
      "coverage.svg": (plot) => plot.coverageSweepFigure(result.table())
    });
  }
  const [output] = values.get("record") ?? [];
  const rows = await sweep(run, points, {
    output,
    executor,
    onProgress: (progress) => showProgress("sweeping", progress)
  });
  if (folder) await save({"sweep.csv": () => rows});
  else say(writeCsv(rows).trimEnd().replaceAll("\r\n", "\n"));
  if (rows.column("failure")) warn(['Some points were refused; the column "failure" says why.']);
}

export const sweepCommand = studyCommand(
  "sweep",
  "Run a pipeline over a grid or list of settings, and gather the results in one table.",
  [
    {
      name: "vary",
      value: "INPUT=VALUES",
      repeats: true,
      description: "An axis of the grid: order=1,2 or strength=0.001:1:7:log."
    },
    {name: "points", value: "FILE", description: "A table with a column for each input and a row for each point."},
    {
      name: "record",
      value: "NAME",
      description: "Which table of results, or which cell, to gather. Default: the first table."
    },
    {
      name: "replicates",
      value: "NUMBER",
      description: "Calibrate each point with so many replicates, and name the best."
    },
    ...calibrationFlags
  ],
  work
);
