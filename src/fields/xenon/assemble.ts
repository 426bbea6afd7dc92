import {checkNumber} from "../../core/check.js";
import {InputError} from "../../core/errors.js";
import {unknownName} from "../../core/names.js";
import type {SourceValues} from "../../likelihood/events/source.js";
import type {EventTemplate} from "../../likelihood/events/template.js";
import {arrange, type Block, type Chain} from "./blocks/block.js";
import {ModelFunctions, type ModelExpression} from "./blocks/functions.js";
import {Link} from "./blocks/link.js";
import {xenonModel} from "./defaults.js";
import {lineSpectrum, type RecoilLines, type RecoilSpectrum} from "./spectrum.js";

export interface XenonSourceOptions {
  readonly spectrum?: RecoilSpectrum | RecoilLines;
  readonly blocks?: readonly Block[];
  /** Parameters and model functions, in place of or beside those of `xenonModel`. */
  readonly model?: Readonly<Record<string, ModelExpression>>;
  /** Relative events per bin of (r, theta, z) or (x, y, z), in place of an even cylinder. */
  readonly positions?: EventTemplate;
  /** Gives a rate of 0, and no error, for events that the cuts or efficiencies rule out. */
  readonly allowRejected?: boolean;
  /** Rates per interaction below this are left rough, or 0, which saves time where another source covers such events. */
  readonly negligibleRate?: number;
  /** How many interactions a simulated expected count rests on; 100,000 unless given. */
  readonly draws?: number;
}

export type Definition = XenonSourceOptions & Required<Pick<XenonSourceOptions, "spectrum" | "blocks">>;

/** A source's definition, checked and with its names resolved. */
export interface Assembly {
  readonly spectrum: RecoilSpectrum;
  readonly functions: ModelFunctions;
  readonly chain: Chain<Link>;
  /** In the order in which they act. */
  readonly links: readonly Link[];
  /** The parameters on which the events at each energy depend. */
  readonly spectrumNames: readonly string[];
  readonly defaults: SourceValues;
  readonly countIsSimulated: boolean;
}

export const CYLINDER = ["fv_radius", "fv_low", "fv_high"];

const isSpectrum = (given: RecoilSpectrum | RecoilLines): given is RecoilSpectrum =>
  "rates" in given && typeof given.rates === "function";

function linkUp(blocks: readonly Block[], functions: ModelFunctions): Chain<Link> {
  const {trunk, split, branches} = arrange(blocks);
  const hidden = [
    "energy",
    ...blocks.flatMap(({to, remainder = to, window}) => (window ? [`${to}_raw`] : [to, remainder]))
  ];
  const link = (block: Block): Link => new Link(block, functions, hidden);
  return {trunk: trunk.map(link), split: link(split), branches: [branches[0].map(link), branches[1].map(link)]};
}

/** A name that nothing reads is most likely a slip. */
function checkAllRead({blocks, model = {}}: Definition, usual: readonly string[], functions: ModelFunctions): void {
  const expressions = blocks.flatMap((block) => [
    ...(block.arguments ?? []),
    ...(block.window ?? []),
    block.acceptance,
    block.bias,
    block.smear
  ]);
  const read = functions.names([...usual, ...expressions]).filter((name) => functions.defines(name));
  const unread = Object.keys(model).find((name) => !read.includes(name));
  if (unread !== undefined) throw unknownName("parameter or model function", unread, read);
}

export function assemble(definition: Definition): Assembly {
  const spectrum = isSpectrum(definition.spectrum) ? definition.spectrum : lineSpectrum(definition.spectrum);
  const usual = {...xenonModel, ...spectrum.defaults};
  const functions = new ModelFunctions({...usual, ...definition.model});
  const chain = linkUp(definition.blocks, functions);
  const links = [...chain.trunk, chain.split, ...chain.branches.flat()];
  checkAllRead(definition, Object.keys(usual), functions);
  const stray = functions.inputs(["line_weight"]).find((name) => name !== "energy");
  if (stray) throw new InputError(`line_weight reads ${stray}, but it may read only energy and parameters.`);

  const spectrumNames = [
    ...Object.keys(spectrum.defaults ?? {}),
    "t_start",
    "t_stop",
    ...functions.parameters(["line_weight"])
  ];
  const names = [
    ...spectrumNames,
    ...(definition.positions ? [] : CYLINDER),
    "drift_velocity",
    ...links.flatMap((link) => link.parameters)
  ];
  const defaults = Object.fromEntries(
    names.map((name) => [name, checkNumber(`The parameter ${name}`, functions.definitions[name], {infinite: true})])
  );
  const countIsSimulated = links.some(
    ({columns, block, law}) =>
      columns.some((name) => name !== "z" && name !== "drift_time") || (block.window && !law.cumulative)
  );
  return {spectrum, functions, chain, links, spectrumNames, defaults, countIsSimulated};
}
