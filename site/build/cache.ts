import {createHash} from "node:crypto";
import {cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync} from "node:fs";
import {join} from "node:path";
import {build} from "esbuild";
import manifest from "../../package.json" with {type: "json"};

const CACHE = "notebooks/.observablehq/cache";
/** What the data loaders made. It is emptied when the package changes. */
export const DATA_CACHE = `${CACHE}/data`;
const CLIENT = "node_modules/@observablehq/framework/dist/client";
const PACKAGE = "node_modules/backsolve";

/** The libraries behind those of Framework's built-ins that our pages use: d3, Plot, Inputs, html and tex. */
const USED = ["d3", "d3-dsv", "@observablehq/plot", "htl", "isoformat", "katex"];

function cacheFolder(name: string): string {
  const {version} = JSON.parse(readFileSync(`node_modules/${name}/package.json`, "utf8")) as {version: string};
  return `${CACHE}/_npm/${name}@${version}`;
}

/** Every library that Framework's client might ask a CDN for. */
function clientLibraries(): string[] {
  const scripts = readdirSync(CLIENT, {recursive: true, encoding: "utf8"}).filter((file) => file.endsWith(".js"));
  const text = scripts.map((file) => readFileSync(join(CLIENT, file), "utf8")).join("\n");
  return Array.from(text.matchAll(/"npm:((?:@[\w.-]+\/)?[\w.-]+)/g), ([, name]) => name);
}

/**
 * Fills Framework's cache from node_modules, so that it builds with no network. It wants a version of every library
 * that it knows of, used or not, and an empty folder is enough to give it one.
 */
export async function fillCache(): Promise<void> {
  for (const name of clientLibraries()) {
    if (!USED.includes(name)) mkdirSync(`${CACHE}/_npm/${name}@0.0.0`, {recursive: true});
  }
  for (const name of USED) {
    const outfile = `${cacheFolder(name)}/_esm.js`;
    if (!existsSync(outfile)) await build({entryPoints: [name], outfile, bundle: true, format: "esm", minify: true});
  }
  cpSync("node_modules/katex/dist", `${cacheFolder("katex")}/dist`, {recursive: true, force: false});
}

/** Lets notebooks import the package by name, as it is now: Framework would keep the first build of each version. */
export function linkPackage(): void {
  if (!existsSync(PACKAGE)) symlinkSync(process.cwd(), PACKAGE, "junction");
  const bundles = readdirSync(`${PACKAGE}/dist`).filter((name) => name.endsWith(".js"));
  const hash = bundles.reduce((all, name) => all.update(readFileSync(`${PACKAGE}/dist/${name}`)), createHash("sha256"));
  const folder = `${CACHE}/_node/backsolve@${manifest.version}`;
  const stamp = `${folder}/${hash.digest("hex")}`;
  if (existsSync(stamp)) return;
  for (const stale of [folder, DATA_CACHE]) rmSync(stale, {recursive: true, force: true});
  mkdirSync(stamp, {recursive: true});
}
