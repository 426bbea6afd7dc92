// The value of one cell on its pipeline's example, so that opening a page runs no sampler.
import {parseArgs} from "node:util";
import {saveValue} from "backsolve";
import {exampleRun} from "../../site/build/examples.js";

const {pipeline, cell} = parseArgs({options: {pipeline: {type: "string"}, cell: {type: "string"}}}).values;
const run = await exampleRun(pipeline!, [cell!]);
process.stdout.write(saveValue(await run.get(cell!)));
