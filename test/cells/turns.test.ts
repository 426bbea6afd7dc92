import {cell, graph, input} from "backsolve/cells";
import {afterEach, expect, test, vi} from "vitest";

afterEach(() => vi.unstubAllGlobals());

/** A page with a quick, a slow and a slower view of one slider. The clock moves only inside cells, and frames come when told. */
async function page() {
  const [log, frames] = [[], []];
  let now = 0;
  vi.stubGlobal("document", {});
  vi.stubGlobal("requestAnimationFrame", (callback) => frames.push(callback));
  vi.stubGlobal("performance", {now: () => now});
  const x = input.number("x", {description: "", default: 0});
  const costs = {slower: 500, slow: 50, quick: 1};
  const run = graph(
    Object.entries(costs).map(([name, cost]) => cell(name, {x}, ({x}) => (log.push(`${name} ${x}`), (now += cost), x)))
  );
  for (const name in costs) run.observe(name, {value() {}, error: (error) => log.push(error)});
  async function idle() {
    for (let i = 0; i < 5; i++) await new Promise(setImmediate);
    return log.splice(0);
  }
  const frame = () => (frames.splice(0).forEach((callback) => callback()), idle());
  await idle();
  await frame();
  return {run, idle, frame};
}

test("in a page, each picture is painted before a slower cell starts", async () => {
  const {run, idle, frame} = await page();
  run.set({x: 1});
  expect([await idle(), await frame(), await frame()]).toEqual([["quick 1"], ["slow 1"], ["slower 1"]]);
});

test("a slider that moves on spares the costly work for the value that it left", async () => {
  const {run, idle, frame} = await page();
  run.set({x: 1});
  await idle();
  run.set({x: 2});
  expect([await idle(), await frame(), await frame()].flat()).toEqual(["quick 2", "slow 2", "slower 2"]);
});

test("a hidden tab, which gets no frames, still gets its results", async () => {
  const {run} = await page();
  expect(await run.set({x: 3}).get("slower")).toBe(3);
});
