import {spawn} from "node:child_process";
import {once} from "node:events";
import {copyFileSync, existsSync, readFileSync, writeFileSync} from "node:fs";
import {createServer} from "node:net";
import {join} from "node:path";
import {fileURLToPath} from "node:url";
import {importFunction, InputError, parallelMap} from "backsolve";
import {calibrate, unfolding} from "backsolve/cells";
import {queueExecutor} from "backsolve/queue";
import {Queue} from "bullmq";
import * as d3 from "d3";
import {Redis} from "ioredis";
import {afterAll, beforeAll, expect, onTestFinished, test, vi} from "vitest";
import {freePort, hasRedis, kill, printed, startRedis} from "../../scripts/bench/redis.js";
import {backsolve, commandPath, scratchFolder} from "../support/command.js";
import {describeNeeding} from "../support/needs.js";

const module = new URL("fixtures/tasks.js", import.meta.url);
const password = "hush-hush";
const eventually = (check) => vi.waitFor(check, {timeout: 60_000});

describeNeeding("redis-server", hasRedis(), "the queue", () => {
  let redis, address, client;
  let queues = 0;
  beforeAll(async () => {
    redis = await startRedis("--requirepass", password);
    address = `redis://:${password}@127.0.0.1:${redis.port}`;
    client = new Redis(address, {maxRetriesPerRequest: null}).on("error", () => {});
  });
  afterAll(() => (client.disconnect(), redis.stop()));

  /** A queue of its own for one test, with ways to start workers and to read the tasks' log. */
  async function setUp() {
    const name = `test-${++queues}`;
    const [log, warnings] = [join(scratchFolder(), "log"), []];
    const executor = await queueExecutor(address, {name, onWarning: (text) => warnings.push(text)});
    onTestFinished(() => executor.dispose());
    async function startWorker(modules = [fileURLToPath(module)]) {
      const flags = ["--redis", address, "--queue", name, "--workers", 1, "--stalled-after", 2];
      const worker = spawn(process.execPath, [
        commandPath,
        "worker",
        ...flags,
        ...modules.flatMap((path) => ["--module", path])
      ]);
      onTestFinished(() => kill(worker));
      await printed(worker, /Serving/);
      return worker;
    }
    const lines = (word) =>
      (existsSync(log) ? readFileSync(log, "utf8").split("\n") : []).filter((line) => line.startsWith(word));
    const inputs = (count, milliseconds) => d3.range(count).map((x) => ({log, x, milliseconds}));
    return {name, log, warnings, executor, startWorker, lines, inputs, logged: await importFunction(module, "logged")};
  }

  /** Maps, and checks that each result is right and was reported exactly once. */
  async function expectSquares(inputs, logged, options) {
    const reported = [];
    const outputs = await parallelMap(inputs, logged, {...options, onResult: (_, index) => reported.push(index)});
    expect(outputs).toEqual(inputs.map(({x}) => x * x));
    expect(d3.sort(reported)).toEqual(d3.range(inputs.length));
  }

  test("a calibration is the same as inline; its large input is stored once, and expires", async () => {
    const {name, executor, startWorker} = await setUp();
    await startWorker();
    const run = unfolding({...unfolding.example(), strength: 0.001});
    const progress = [];
    const queued = await calibrate(run, {replicates: 600, executor, onProgress: ({done}) => progress.push(done)});
    expect(queued.replicates).toEqual((await calibrate(run, {replicates: 600})).replicates);
    expect(progress).toEqual(d3.range(1, 601));
    const stored = await client.keys(`${name}:input:*`);
    expect(stored).toHaveLength(1);
    expect(await client.ttl(stored[0])).toBeGreaterThan(0);
  });

  test("a command sends its work to the queue, and says nothing of the password", async () => {
    const {name, startWorker} = await setUp();
    await startWorker();
    const args = ["sweep", "unfolding", "--example", "--vary", "strength=0.001,0.01"];
    const {stdout, stderr} = backsolve(...args, "--redis", address, "--queue", name);
    expect([stdout, stderr]).toEqual([backsolve(...args, "--workers", 0).stdout, ""]);
    expect(await client.keys(`${name}:result:*`)).toHaveLength(2);
  });

  test("a worker killed in mid-task loses no task, and none counts twice", async () => {
    const {executor, startWorker, lines, inputs, logged} = await setUp();
    const doomed = await startWorker();
    const mapping = expectSquares(inputs(3, 500), logged, {executor});
    await eventually(() => expect(lines("began")).toHaveLength(2));
    await kill(doomed);
    await startWorker();
    await mapping;
    expect([lines("began").length, lines("ended").length]).toEqual([4, 3]);
  });

  test("a caller that was killed picks up the finished tasks", async () => {
    const {name, executor, startWorker, lines, inputs, logged} = await setUp();
    await startWorker();
    const script = `import {importFunction, parallelMap} from "backsolve"; import {queueExecutor} from "backsolve/queue";
      const [address, name, module, inputs] = ${JSON.stringify([address, name, module, inputs(8, 150)])};
      const executor = await queueExecutor(address, {name});
      await parallelMap(inputs, await importFunction(module, "logged"), {executor, onProgress: ({done}) => console.log("done", done)});`;
    const caller = spawn(process.execPath, ["--input-type=module", "-e", script]);
    await printed(caller, /done 3/);
    await kill(caller);
    await expectSquares(inputs(8, 150), logged, {executor});
    expect(lines("began")).toHaveLength(8);
  });

  test("Redis restarted in mid-run loses no task, and none counts twice", async () => {
    const {executor, startWorker, lines, inputs, logged, warnings} = await setUp();
    await startWorker();
    const mapping = expectSquares(inputs(10, 150), logged, {executor});
    await eventually(() => expect(lines("ended").length).toBeGreaterThan(2));
    await redis.restart();
    await mapping;
    expect(warnings.join()).toMatch(/connection to Redis at 127.0.0.1:\d+ is lost/);
  });

  test("tasks wait for a worker, with a warning, and are added again if Redis forgets them", async () => {
    const {name, executor, startWorker, inputs, logged, warnings} = await setUp();
    const mapping = expectSquares([...inputs(3, 0), ...inputs(2, 0)], logged, {executor});
    await eventually(() => expect(warnings.join()).toMatch(/No worker is serving/));
    await client.del(await client.keys(`bull:${name}:*`));
    await startWorker();
    await mapping;
  });

  test("partial results reach the caller, and cancellation the worker", async () => {
    const {executor, startWorker, lines, inputs, logged} = await setUp();
    await startWorker();
    const controller = new AbortController();
    const options = {executor, signal: controller.signal, onPartial: () => controller.abort(new Error("enough"))};
    await expect(parallelMap(inputs(5, 1e6), logged, options)).rejects.toThrow("enough");
    await expectSquares(inputs(1, 0), logged, {executor});
    expect(lines("began")).toEqual(["began 0", "began 0"]);
  });

  test("a task whose thread dies is tried again", async () => {
    const {log, executor, startWorker} = await setUp();
    await startWorker();
    expect(await parallelMap([{log}], await importFunction(module, "crashOnce"), {executor})).toEqual(["survived"]);
  });

  test("a worker runs only its operator's modules, wherever it keeps them, and only as they are now", async () => {
    const {executor, startWorker, lines, inputs, logged} = await setUp();
    const [copy, edited] = ["copy.mjs", "edited.mjs"].map((name) => join(scratchFolder(), name));
    copyFileSync(module, copy);
    writeFileSync(edited, `${readFileSync(module)}// Edited.\n`);
    const wrong = await startWorker([edited]);
    const refusal = await parallelMap(inputs(1, 0), logged, {executor}).catch((error) => error);
    expect(refusal).toBeInstanceOf(InputError);
    expect([refusal.message, lines("began")]).toEqual([expect.stringMatching(/may not run .* --module/), []]);
    await kill(wrong);
    await startWorker([copy]);
    await expectSquares(inputs(1, 0), logged, {executor});
  });

  test("a worker refuses a task from another release", async () => {
    const {name, executor, startWorker, lines, inputs, logged} = await setUp();
    const mapping = parallelMap(inputs(1, 0), logged, {executor}).catch((error) => error);
    const queue = new Queue(name, {connection: client});
    await eventually(async () => expect(await queue.getWaitingCount()).toBe(1));
    const [job] = await queue.getWaiting();
    await job.updateData({...job.data, release: "99.0.0"});
    await queue.close();
    await startWorker();
    expect((await mapping).message).toMatch(/refuses a task from 99.0.0/);
    expect(lines("began")).toEqual([]);
  });

  test("a closed port, a wrong password and a misplaced address each end the command with one line and no password", async () => {
    const closed = `redis://:${password}@127.0.0.1:${await freePort()}`;
    for (const [args, message] of [
      [["worker", "--redis", closed], /Redis at 127.0.0.1:\d+ cannot be reached/],
      [["calibrate", "unfolding", "--example", "--redis", closed], /cannot be reached/],
      [["worker", "--redis", address.replace(password, `${password}-not`)], /refuses the user name or password/],
      [["worker", address], /belongs to no option/]
    ]) {
      const {status, stderr} = backsolve(...args);
      expect([status, stderr.trimEnd().split("\n").length]).toEqual([1, 1]);
      expect(stderr).toMatch(message);
      expect(stderr).not.toContain(password);
    }
  });

  test("a server that never answers is given up on", async () => {
    const silent = createServer((socket) => socket.on("error", () => {})).listen(0, "127.0.0.1");
    await once(silent, "listening");
    onTestFinished(() => void silent.close());
    await expect(queueExecutor(`redis://127.0.0.1:${silent.address().port}`)).rejects.toThrow(/does not answer/);
  });
});
