// Reads what a program can depend on, in a form that shows what a later build has lost.

import ts from "typescript";

/** Each name, and what is true of it. A later build may have more of either. */
export type Surface = Record<string, string[]>;

export function lost(released: Surface, now: Surface): string[] {
  return Object.entries(released).flatMap(([name, facts]) => {
    const current = now[name];
    return current ? facts.filter((fact) => !current.includes(fact)).map((fact) => `${name}: ${fact}`) : [name];
  });
}

/** The constants, the enums' tags, the inline functions, and the lists of exports. Parameters count by type. */
export function headerSurface(header: string): Surface {
  const code = header.replace(/\/\*.*?\*\/|\\\n/gs, " ");
  const types = (parameters: string) => parameters.replace(/\s*\w+\s*(,|$)/g, "$1").replace(/\s+/g, " ");
  const surface: Surface = {};
  for (const [, name, value] of code.matchAll(/(MCPTT_\w+)(?: =)? (-?(?:0x[\da-f]+|\d+))\b/gi))
    surface[name] = [String(Number(value))];
  for (const [tag] of code.matchAll(/enum \w+/g)) surface[tag] = [];
  for (const [, result, name, parameters] of code.matchAll(/static inline (\w+) (\w+)\((.*?)\)/g))
    surface[name] = [`${result} (${types(parameters)})`];
  for (const [, list, body] of code.matchAll(/#define (\w+)\(X\)(.*)/g)) {
    const entries = [...body.matchAll(/X\((\w+), (\w+),\s*\((.*?)\)/g)];
    surface[list] = entries.map(([, result, name, parameters]) => `${result} ${name}(${types(parameters)})`);
  }
  return surface;
}

const Section = { Type: 1, Function: 3, Export: 7 };
const KINDS = ["function", "table", "memory", "global"];
const VALUE_TYPES: Record<number, string> = { 0x7f: "i32", 0x7e: "i64", 0x7d: "f32", 0x7c: "f64" };

/** The exports of a module without imports. Node does not tell their signatures, so this reads the binary. */
export function moduleSurface(bytes: Uint8Array): Surface {
  let at = 8;
  function number(): number {
    const byte = bytes[at++];
    return byte < 0x80 ? byte : byte - 0x80 + 0x80 * number();
  }
  const vector = <T>(item: () => T): T[] => Array.from({ length: number() }, item);
  const valueTypes = () => vector(() => VALUE_TYPES[number()]).join(", ");
  function signature(): string {
    at++; // The tag of a function type.
    return `(${valueTypes()}) -> (${valueTypes()})`;
  }
  function exported(): [string, string[]] {
    const [name, kind, index] = [String.fromCharCode(...vector(number)), KINDS[number()], number()];
    return [name, [kind === "function" ? signatures[functions[index]] : kind]];
  }

  let signatures: string[] = [];
  let functions: number[] = [];
  while (at < bytes.length) {
    const [section, size] = [number(), number()];
    if (section === Section.Export) return Object.fromEntries(vector(exported));
    if (section === Section.Type) signatures = vector(signature);
    else if (section === Section.Function) functions = vector(number);
    else at += size;
  }
  return {};
}

/**
 * The names that each entry point's declarations export, and each type's keys or choices. Events and inputs are listed
 * one by one, as "RadioEvent denied".
 */
export function declaredSurface(entries: Record<string, string>): Surface {
  const program = ts.createProgram(Object.values(entries), { strict: true, lib: ["lib.es2015.d.ts"], types: [] });
  const checker = program.getTypeChecker();
  const surface: Surface = {};
  const add = (name: string, facts: string[]) => (surface[name] = [...new Set([...(surface[name] ?? []), ...facts])]);
  const variants = (type: ts.Type) => (type.isUnion() ? type.types : [type]);
  const choices = (type: ts.Type) => variants(type).flatMap((each) => (each.isStringLiteral() ? [each.value] : []));

  function addVariant(name: string, type: ts.Type): void {
    if (type.isStringLiteral()) return void add(name, [type.value]);
    const keys = type.getProperties().filter((key) => !key.declarations?.some(isBuiltIn));
    const tag = keys.find((key) => key.name === "event" || key.name === "in" || key.name === "out");
    const tags = tag ? choices(checker.getTypeOfSymbol(tag)) : [];
    const names = keys.map((key) => key.name);
    for (const label of tags.length ? tags.map((each) => `${name} ${each}`) : [name]) add(label, names);
  }
  const isBuiltIn = (node: ts.Node) => program.isSourceFileDefaultLibrary(node.getSourceFile());

  for (const [entry, path] of Object.entries(entries)) {
    for (const symbol of checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(path)!)!)) {
      add(entry, [symbol.name]);
      const target = symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
      if (!(target.flags & ts.SymbolFlags.Type)) continue;
      for (const variant of variants(checker.getDeclaredTypeOfSymbol(target))) addVariant(symbol.name, variant);
    }
  }
  return surface;
}
