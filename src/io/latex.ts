// Labels for LaTeX and for plots. Text from users and their files is never trusted to be harmless markup.

const words = (text: string): string[] => text.split(" ");

const GREEK = words(
  "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho varsigma sigma tau upsilon phi chi psi omega"
);
const CAPITALS = words("Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega");

/** The commands that a label may use, each with the plain text that stands for it. */
const COMMANDS = new Map<string, string>([
  ...GREEK.map((name, i) => [name, String.fromCharCode(0x3b1 + i)] as const).filter(([name]) => name !== "omicron"),
  ...CAPITALS.map((name) => [name, String.fromCharCode(0x391 + GREEK.indexOf(name.toLowerCase()))] as const),
  ...Object.entries({varepsilon: "ε", varphi: "φ", vartheta: "θ", ell: "ℓ", odot: "☉", star: "⋆", ast: "*", sum: "Σ"}),
  ...Object.entries({times: "×", cdot: "·", infty: "∞", prime: "′", langle: "⟨", rangle: "⟩", pm: "±", sqrt: "√"}),
  ...words("ln log exp sin cos tan max min").map((name) => [name, name] as const),
  ...words("rm it bf cal mathrm mathit mathbf mathcal hat bar tilde dot vec").map((name) => [name, ""] as const),
  ...[..." ,;"].map((name) => [name, " "] as const),
  ["!", ""]
]);

const COMMAND = /\\([A-Za-z]+|.?)\s*/gs;

const SPECIAL: Readonly<Record<string, string>> = {
  "\\": "\\textbackslash{}",
  "^": "\\textasciicircum{}",
  "~": "\\textasciitilde{}",
  "<": "\\textless{}",
  ">": "\\textgreater{}",
  "|": "\\textbar{}",
  // After a row's end these two would be read as its options.
  "[": "{[}",
  "*": "{*}"
};

/** Text that LaTeX prints as it stands. */
export function escapeLatex(text: string): string {
  return text.replace(/\s+/g, " ").replace(/[\\^~<>|[*{}$&#%_]/g, (mark) => SPECIAL[mark] ?? `\\${mark}`);
}

/** Whether a label is plain mathematics: known commands, balanced braces, and nothing that could leave its cell. */
function isMathematics(label: string): boolean {
  if (!/^[ -~]+$/.test(label) || /[$&#%]|[_^]\s*([_^}]|$)/.test(label)) return false;
  if ([...label.matchAll(COMMAND)].some(([, name]) => !COMMANDS.has(name))) return false;
  let depth = 0;
  return [...label].every((mark) => (depth += Number(mark === "{") - Number(mark === "}")) >= 0) && depth === 0;
}

/** A parameter for a LaTeX document: its label as mathematics if that is safe, and otherwise as text. */
export function latexLabel(name: string, label = ""): string {
  return isMathematics(label) ? `$${label}$` : escapeLatex(label || name);
}

const SCRIPTS: Readonly<Record<string, string>> = {"^": "⁰¹²³⁴⁵⁶⁷⁸⁹⁻", _: "₀₁₂₃₄₅₆₇₈₉₋"};
/** The letters that Unicode has as subscripts. */
const LOWERED = Object.fromEntries([..."aehklmnopstx"].map((letter, i) => [letter, "ₐₑₕₖₗₘₙₒₚₛₜₓ"[i]]));

/** A parameter for a plot: its LaTeX label as near as plain text comes, or else its name. */
export function plainLabel(name: string, label = ""): string {
  if (!isMathematics(label)) return label || name;
  return label
    .replace(COMMAND, (_, command: string) => COMMANDS.get(command)!)
    .replace(/([_^])(?:\{(-?\d+) *\}|(\d))/g, (_, mark: string, long?: string, short?: string) =>
      [...(long ?? short!)].map((digit) => SCRIPTS[mark]["0123456789-".indexOf(digit)]).join("")
    )
    .replace(
      /_(?:\{ *([a-z]) *\}|([a-z]))/g,
      (whole, long?: string, short?: string) => LOWERED[long ?? short!] ?? whole
    )
    .replace(/ *\}|\{/g, "")
    .trim();
}

/** A tabular environment, from cells that are already LaTeX. The first row is the header. */
export function latexTable([header, ...body]: readonly (readonly string[])[]): string {
  const line = (cells: readonly string[]): string => `${cells.join(" & ")} \\\\`;
  const start = `\\begin{tabular}{l${"r".repeat(header.length - 1)}}`;
  return [start, "\\hline", line(header), "\\hline", ...body.map(line), "\\hline", "\\end{tabular}", ""].join("\n");
}
