// Declarations as the reference shows them.
import ts from "typescript";

const printer = ts.createPrinter({removeComments: true});

const FORMAT = ts.TypeFormatFlags.NoTruncation | ts.TypeFormatFlags.UseAliasDefinedOutsideCurrentScope;

const oneLine = (text: string): string =>
  text
    .replace(/\s+/g, " ")
    .replace(/(?<=[{[]) |;? (?=[}\]])|readonly |<ArrayBuffer(Like)?>/g, "")
    .replace(/(\?: \w+) \| undefined/g, "$1");

const written = (node: ts.Node): string =>
  oneLine(printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile()));

const typeParameters = ({
  typeParameters: list
}: {
  readonly typeParameters?: readonly ts.TypeParameterDeclaration[];
}): string => (list ? `<${list.map(({name}) => name.text).join(", ")}>` : "");

/** A destructured parameter has no name, so it is called after its type: "spectrum" for an UnfoldedSpectrum. */
function labelOf({name, initializer}: ts.ParameterDeclaration, type: string): string {
  if (ts.isIdentifier(name)) return name.text;
  if (ts.isArrayBindingPattern(name)) return "pair";
  const [, word = "options"] = /^(?:\w+<)*\w*?([A-Z][a-z]+)\b(?!<)/.exec(type) ?? [];
  return initializer || /Options/.test(type) ? "options" : word.toLowerCase();
}

export function isPublic(node: ts.NamedDeclaration): boolean {
  return (
    !ts.getJSDocTags(node).some(({tagName}) => tagName.text === "internal") &&
    !(node.name && ts.isPrivateIdentifier(node.name)) &&
    !(ts.getCombinedModifierFlags(node) & (ts.ModifierFlags.Private | ts.ModifierFlags.Protected))
  );
}

/** A member's line, with the first paragraph of its comment after it. */
function explained(node: ts.Node, line: string): string {
  const comment = ts.getTextOfJSDocComment(ts.getJSDocCommentsAndTags(node).find(ts.isJSDoc)?.comment);
  return comment ? `${line} // ${comment.split(/\n\s*\n/)[0].replace(/\s+/g, " ")}` : line;
}

function block(keyword: string, node: ts.ClassDeclaration | ts.InterfaceDeclaration, lines: readonly string[]): string {
  const heritage = (node.heritageClauses ?? []).map((clause) => ` ${written(clause).trim()}`).join("");
  return `${keyword} ${node.name!.text}${typeParameters(node)}${heritage} {${lines.map((line) => `\n  ${line}`).join("")}${lines.length ? "\n" : ""}}`;
}

export class Signatures {
  constructor(readonly checker: ts.TypeChecker) {}

  /** `typeOnly` is for a class that users receive, and cannot construct. */
  of(symbol: ts.Symbol, typeOnly: boolean): string {
    const [declaration] = symbol.declarations!;
    if (ts.isClassDeclaration(declaration))
      return block(typeOnly ? "interface" : "class", declaration, this.#members(declaration, typeOnly));
    if (ts.isInterfaceDeclaration(declaration)) {
      const lines = declaration.members.filter(isPublic).map((one) => explained(one, written(one).replace(/;$/, "")));
      return block("interface", declaration, lines);
    }
    if (ts.isTypeAliasDeclaration(declaration))
      return `type ${symbol.name}${typeParameters(declaration)} = ${written(declaration.type)}`;
    const value = ts.isVariableDeclaration(declaration) && declaration.initializer;
    const methods = value && ts.isObjectLiteralExpression(value) ? value.properties.filter(ts.isMethodDeclaration) : [];
    if (methods.length)
      return methods.map((one) => this.#method(`${symbol.name}.${one.name.getText()}`, one)).join("\n");
    const type = this.checker.getTypeOfSymbol(symbol);
    const calls = type.getCallSignatures().map((call) => this.#call(symbol.name, call));
    return calls.join("\n") || `const ${symbol.name}: ${this.#type(type)}`;
  }

  #members({members}: ts.ClassDeclaration, typeOnly: boolean): string[] {
    const field = (node: ts.NamedDeclaration): string =>
      explained(node, `${node.name!.getText()}: ${this.#type(this.checker.getTypeAtLocation(node))}`);
    return members.flatMap((member) => {
      if (ts.isConstructorDeclaration(member)) {
        const fields = member.parameters.filter(
          (one) => ts.isParameterPropertyDeclaration(one, member) && isPublic(one)
        );
        return [...fields.map(field), ...(typeOnly || !isPublic(member) ? [] : [this.#method("constructor", member)])];
      }
      if (!isPublic(member)) return [];
      return ts.isMethodDeclaration(member) ? this.#method(member.name.getText(), member) : field(member);
    });
  }

  #method(name: string, node: ts.SignatureDeclaration): string {
    return explained(node, this.#call(name, this.checker.getSignatureFromDeclaration(node)!));
  }

  #type(type: ts.Type): string {
    return oneLine(this.checker.typeToString(type, undefined, FORMAT));
  }

  #call(name: string, signature: ts.Signature): string {
    const {checker} = this;
    const declaration = signature.getDeclaration();
    const parameters = declaration.parameters.map((parameter) => {
      const type = parameter.type ? written(parameter.type) : this.#type(checker.getTypeAtLocation(parameter));
      return `${parameter.dotDotDotToken ? "..." : ""}${labelOf(parameter, type)}${checker.isOptionalParameter(parameter) ? "?" : ""}: ${type}`;
    });
    const returned = declaration.type ? written(declaration.type) : this.#type(signature.getReturnType());
    return `${name}${typeParameters(declaration)}(${parameters.join(", ")})${name === "constructor" ? "" : `: ${returned}`}`;
  }
}
