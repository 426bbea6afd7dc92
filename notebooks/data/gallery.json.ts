// Each notebook's title and picture. Its front matter names the picture: one of a pipeline's figures, on its example.
import {readFileSync} from "node:fs";
import {pipelines} from "backsolve/cells";
import * as plot from "backsolve/plot";
import {exampleRun} from "../../site/build/examples.js";
import {pagesIn} from "../../site/build/pages.js";

async function draw(path: string, picture: string): Promise<string> {
  const [name, file] = picture.split("/");
  const precomputed = readFileSync(`notebooks${path}.md`, "utf8").matchAll(/"data\/[\w-]+\.(\w+)\.backsolve"/g);
  const run = await exampleRun(
    name,
    Array.from(precomputed, ([, cell]) => cell)
  );
  return plot.writeSvg((await pipelines.get(name)!.outputs[file](run, plot)) as SVGSVGElement);
}

const gallery = [];
for (const page of pagesIn("")) gallery.push({...page, picture: page.picture && (await draw(page.path, page.picture))});
process.stdout.write(JSON.stringify(gallery));
