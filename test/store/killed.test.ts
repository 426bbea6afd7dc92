import {spawn} from "node:child_process";
import {mkdirSync, readFileSync, watch} from "node:fs";
import {join} from "node:path";
import {expect, test} from "vitest";
import {random} from "backsolve";
import {commandPath, scratchFolder} from "../support/command.js";

const KILLS = 20;
const COMMAND = [commandPath, "fit", "--example", "--workers", "0", "--checkpoint-every", "0"];

function start(args) {
  const child = spawn(process.execPath, [...COMMAND, ...args]);
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (output += text));
  const ended = new Promise((done) => child.on("close", (code, signal) => done({code, signal, output})));
  return {child, ended};
}

const fit = (args) => start(args).ended;

/** Kills the command so many milliseconds after it has first saved a checkpoint in the store. */
async function killAfterSave(args, store, delay) {
  const {child, ended} = start(args);
  const watcher = watch(store, (_, name) => {
    if (!name?.endsWith(".checkpoint.backsolve")) return;
    watcher.close();
    setTimeout(() => child.kill("SIGKILL"), delay);
  });
  return ended.finally(() => watcher.close());
}

test.each([
  ["nested", ["--networks", "0", "--live-points", "1000", "--effective-size", "6000"]],
  ["nuts", ["--draws", "12000"]]
])(
  `%s, killed at ${KILLS} random moments, ends with the uninterrupted draws`,
  {timeout: 600_000},
  async (search, settings) => {
    const [folder, stream] = [scratchFolder(), random(1)];
    const store = join(folder, "store");
    const args = ["--search", search, ...settings];
    const stored = [...args, "--store", store];
    mkdirSync(store);
    for (let kill = 0; kill < KILLS; kill++)
      expect((await killAfterSave(stored, store, 25 * stream.uniform())).signal).toBe("SIGKILL");
    const changed = await fit([...stored, "--prior-width", "2"]);
    expect([changed.code, changed.output]).toEqual([1, expect.stringMatching(/priorWidth changed/)]);

    async function drawsOf(name, flags) {
      expect((await fit([...flags, "--out", join(folder, name)])).code).toBe(0);
      return readFileSync(join(folder, name, "draws.backsolve"));
    }
    expect((await drawsOf("resumed", stored)).equals(await drawsOf("straight", args))).toBe(true);
    expect((await fit(stored)).output).toMatch(/read from the store/);
  }
);
