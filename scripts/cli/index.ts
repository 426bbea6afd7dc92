// The command line. It exits with 1 on bad input, and with 70 on a fault of its own.
import {findNamed, InputError} from "backsolve";
import {MissingInputError, pipelines} from "backsolve/cells";
import manifest from "../../package.json" with {type: "json"};
import {calibrateCommand} from "./calibrate.js";
import {describeCommands} from "./help.js";
import {pipelineCommand} from "./run-pipeline.js";
import {flagName} from "./settings.js";
import {sweepCommand} from "./sweep.js";
import {say} from "./terminal.js";
import {workerCommand} from "./worker.js";

const commands = [...[...pipelines.values()].map(pipelineCommand), calibrateCommand, sweepCommand, workerCommand];

const asksForHelp = (arg: string): boolean => arg === "--help" || arg === "-h";

async function main([name = "help", ...args]: string[]): Promise<void> {
  if (name === "--version") return say(manifest.version);
  if (name === "help" || asksForHelp(name))
    return args.length ? main([...args, "--help"]) : say(describeCommands(commands));
  const command = findNamed("command", name, commands);
  return args.some(asksForHelp) ? say(command.help(args)) : command.run(args);
}

function explain(error: unknown): string {
  if (error instanceof MissingInputError) {
    const needed = error.message.replace(/^.*?\. /, `--${flagName(error.input)} is needed. `);
    return `${needed} To try the command on simulated data, add --example.`;
  }
  return error instanceof InputError ? error.message : ((error as Error).stack ?? String(error));
}

// A reader such as `head` may stop listening; the files are still written.
process.stdout.on("error", () => {});

try {
  await main(process.argv.slice(2));
} catch (error) {
  const interrupted = (error as Error).name === "AbortError";
  say(`backsolve: ${interrupted ? "Interrupted." : explain(error)}`, process.stderr);
  process.exitCode = interrupted ? 130 : error instanceof InputError ? 1 : 70;
}
