import {execFileSync} from "node:child_process";
import {DenseMatrix, importFunction, inline, InputError, matrix, parallelMap, workerPool} from "backsolve";
import {afterAll, describe, expect, test} from "vitest";

const tasks = new URL("fixtures/tasks.js", import.meta.url);
const load = (name) => importFunction(tasks, name);
const executor = workerPool(2);
afterAll(() => executor.dispose());

describe.each([
  ["inline", inline],
  ["a pool", executor]
])("%s", (_, executor) => {
  test("outputs keep the order of the inputs, and partial results and progress arrive", async () => {
    const [interims, progress] = [[], []];
    const options = {
      executor,
      onPartial: (value, i) => (interims[i] = value),
      onProgress: ({done}) => progress.push(done)
    };
    expect(await parallelMap([1, 2, 3, 4], await load("square"), options)).toEqual([1, 4, 9, 16]);
    expect([interims, progress]).toEqual([
      [-1, -2, -3, -4],
      [1, 2, 3, 4]
    ]);
  });

  test("an error keeps its class and its fields", async () => {
    const error = await parallelMap([1, 2, 3], await load("refuse"), {executor}).catch((error) => error);
    expect(error).toBeInstanceOf(RangeError);
    expect(error).toMatchObject({message: "two is too many", limit: 1});
  });

  test("no inputs give no outputs", async () => {
    expect(await parallelMap([], await load("echo"), {executor})).toEqual([]);
  });
});

test("every worker is used, and kept", async () => {
  const threads = async () => new Set(await parallelMap([1, 2, 3, 4], await load("thread"), {executor}));
  const first = await threads();
  expect(first.size).toBe(2);
  expect(await threads()).toEqual(first);
});

test("the kit's objects travel both ways, and the caller keeps its arrays", async () => {
  const sent = matrix([[1, 2]]);
  const [back] = await parallelMap([sent], await load("echo"), {executor});
  expect(back).toBeInstanceOf(DenseMatrix);
  expect([back.to2DArray(), sent.data.length]).toEqual([[[1, 2]], 2]);
});

test("a closure is refused with the remedy", async () => {
  const refusal = await parallelMap([1], (x) => x, {executor}).catch((error) => error);
  expect(refusal).toBeInstanceOf(InputError);
  expect(refusal.message).toMatch(/importFunction/);
});

test("an abort ends even a task that never looks at its signal, and the pool goes on", async () => {
  const controller = new AbortController();
  const options = {executor, signal: controller.signal, onPartial: () => controller.abort(new Error("enough"))};
  await expect(parallelMap([1, 2], await load("spin"), options)).rejects.toThrow("enough");
  expect(await parallelMap([5, 6, 7], await load("echo"), {executor})).toEqual([5, 6, 7]);
});

test("a worker that dies fails its map, and is replaced", async () => {
  await expect(parallelMap([1], await load("exit"), {executor})).rejects.toThrow("exit code 3");
  expect(await parallelMap([5, 6], await load("echo"), {executor})).toEqual([5, 6]);
});

test("a script ends without disposing of its pool", () => {
  const script = `import {importFunction, parallelMap, workerPool} from "backsolve";
    const square = await importFunction(${JSON.stringify(tasks)}, "square");
    console.log(String(await parallelMap([2, 3], square, {executor: workerPool(3)})));`;
  const output = execFileSync(process.execPath, ["--input-type=module", "-e", script], {
    encoding: "utf8",
    timeout: 60_000
  });
  expect(output).toBe("4,9\n");
});
