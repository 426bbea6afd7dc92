import {relative} from "node:path";
import ts from "typescript";
import tsconfig from "../../tsconfig.json" with {type: "json"};
import {isPublic, Signatures} from "./signatures.js";

export type EntryPoint = keyof typeof tsconfig.compilerOptions.paths;

/** One name that users can see. */
export interface Export {
  readonly name: string;
  /** The path of the file that defines it. */
  readonly file: string;
  /** A "mentioned" type cannot be imported, but is part of what can, and so is promised too. */
  readonly kind: "value" | "type" | "mentioned";
  readonly description: string;
  readonly signature: string;
}

const fileOf = (symbol: ts.Symbol): string =>
  relative(process.cwd(), symbol.declarations![0].getSourceFile().fileName).replaceAll("\\", "/");

/** The kit's own types that the visible parts of a declaration name. */
function mentionedIn(declaration: ts.Node, resolve: (node: ts.Node) => ts.Symbol | undefined): ts.Symbol[] {
  const found: ts.Symbol[] = [];
  function visit(node: ts.Node): void {
    const isMember = ts.isClassElement(node) || ts.isTypeElement(node);
    if (ts.isBlock(node) || ts.isCallExpression(node) || (isMember && !isPublic(node))) return;
    const name = ts.isTypeReferenceNode(node)
      ? node.typeName
      : ts.isExpressionWithTypeArguments(node) && node.expression;
    const symbol = name && resolve(name);
    const isType =
      symbol && symbol.flags & (ts.SymbolFlags.Interface | ts.SymbolFlags.TypeAlias | ts.SymbolFlags.Class);
    if (isType && symbol.declarations && !/node_modules/.test(fileOf(symbol))) found.push(symbol);
    ts.forEachChild(node, visit);
  }
  visit(declaration);
  return found;
}

/** What these entry points make public, in the order of the alphabet. */
export function publicExports(entries: readonly EntryPoint[]): Export[] {
  const {options, fileNames} = ts.parseJsonConfigFileContent(tsconfig, ts.sys, process.cwd());
  const files = entries.map((entry) => tsconfig.compilerOptions.paths[entry][0]);
  const program = ts.createProgram([...files, ...fileNames.filter((file) => file.endsWith(".d.ts"))], options);
  const checker = program.getTypeChecker();
  const original = (symbol: ts.Symbol): ts.Symbol =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const resolve = (node: ts.Node): ts.Symbol | undefined => {
    const symbol = checker.getSymbolAtLocation(node);
    return symbol && original(symbol);
  };

  const kinds = new Map<ts.Symbol, Export["kind"]>();
  for (const file of files) {
    for (const exported of checker.getExportsOfModule(resolve(program.getSourceFile(file)!)!)) {
      const [specifier] = exported.declarations!;
      if (ts.isExportSpecifier(specifier) && /@internal/.test(specifier.parent.parent.getFullText())) continue;
      const isValue = original(exported).flags & ts.SymbolFlags.Value && !ts.isTypeOnlyExportDeclaration(specifier);
      kinds.set(original(exported), isValue ? "value" : "type");
    }
  }
  for (const symbol of kinds.keys())
    for (const other of mentionedIn(symbol.declarations![0], resolve))
      if (!kinds.has(other)) kinds.set(other, "mentioned");

  const signatures = new Signatures(checker);
  const described = [...kinds].map(([symbol, kind]) => ({
    name: symbol.name,
    file: fileOf(symbol),
    kind,
    description: ts.displayPartsToString(symbol.getDocumentationComment(checker)),
    // A pipeline's type spells out every cell; the reference lists those in a way of its own.
    signature: fileOf(symbol).startsWith("cells/pipelines/") ? "" : signatures.of(symbol, kind !== "value")
  }));
  return described.filter(({signature}) => signature).sort((a, b) => a.name.localeCompare(b.name, "en"));
}
