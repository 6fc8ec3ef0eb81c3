// Reads the ABI out of the core's source, so that its numbers, signatures and comments are written only once.

import { readdirSync } from "node:fs";
import { fileURLToPath } from "node:url";
import ts from "typescript";

export interface Named {
  name: string;
  comment: string;
}

export interface Constant extends Named {
  /** Hexadecimal where the source has it so. */
  value: string;
}

export interface Enumeration extends Named {
  members: Constant[];
}

/** Types are as the source spells them. */
export interface Signature extends Named {
  parameters: { name: string; type: string }[];
  result: string;
}

export interface Abi {
  constants: Constant[];
  enumerations: Enumeration[];
  /** By entry point. A module that has all of the codec's exports leaves them out. */
  exports: Map<string, Signature[]>;
}

const FOLDER = fileURLToPath(new URL("../../../assembly/", import.meta.url));

function named(node: ts.NamedDeclaration): Named {
  const comment = ts.getJSDocCommentsAndTags(node).find(ts.isJSDoc)?.comment;
  return { name: node.name?.getText() ?? "", comment: ts.getTextOfJSDocComment(comment) ?? "" };
}

function constant(checker: ts.TypeChecker, node: ts.EnumMember | ts.VariableDeclaration): Constant {
  const type = checker.getTypeAtLocation(node.name);
  if (!type.isNumberLiteral()) throw new Error(`${node.name.getText()} is not a constant number`);
  const written = node.initializer?.getText() ?? "";
  return { ...named(node), value: /^0x[\da-f]+$/i.test(written) ? written : String(type.value) };
}

function signature(node: ts.FunctionDeclaration): Signature {
  const parameters = node.parameters.map(({ name, type }) => ({ name: name.getText(), type: type?.getText() ?? "" }));
  return { ...named(node), parameters, result: node.type?.getText() ?? "" };
}

export function readAbi(): Abi {
  const files = readdirSync(FOLDER)
    .filter((name) => name.endsWith(".ts"))
    .sort();
  const program = ts.createProgram(
    files.map((name) => FOLDER + name),
    { noLib: true, types: [], module: ts.ModuleKind.ESNext, moduleResolution: ts.ModuleResolutionKind.Bundler },
  );
  const checker = program.getTypeChecker();

  /** By the name under which the file exports them. */
  function exportsOf(file: string): [string, ts.Declaration][] {
    const module = checker.getSymbolAtLocation(program.getSourceFile(FOLDER + file) as ts.SourceFile) as ts.Symbol;
    return checker.getExportsOfModule(module).map((symbol) => {
      const original = symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
      return [symbol.name, original.valueDeclaration as ts.Declaration];
    });
  }

  const isNumbers = (file: string): boolean => file.endsWith("abi.ts");
  const numbers = files.filter(isNumbers).flatMap((file) => exportsOf(file).map(([, node]) => node));
  const codec = new Map(exportsOf("codec.ts"));
  function ownExports(file: string): Signature[] {
    const all = exportsOf(file);
    const addsToCodec = file !== "codec.ts" && all.filter(([name]) => codec.has(name)).length === codec.size;
    return all.flatMap(([name, node]) =>
      ts.isFunctionDeclaration(node) && !(addsToCodec && codec.has(name)) ? { ...signature(node), name } : [],
    );
  }
  return {
    constants: numbers.filter(ts.isVariableDeclaration).map((node) => constant(checker, node)),
    enumerations: numbers
      .filter(ts.isEnumDeclaration)
      .map((node) => ({ ...named(node), members: node.members.map((member) => constant(checker, member)) })),
    exports: new Map(files.filter((file) => !isNumbers(file)).map((file) => [file.slice(0, -3), ownExports(file)])),
  };
}
