/**
 * The declarations that a module offers: its exports, and the unexported types that those mention.
 * Modules named `internal` and members tagged so are no part of that.
 */
import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import ts from "typescript";

const OPTIONS: ts.CompilerOptions = {
  noLib: true,
  removeComments: true,
  stripInternal: true,
  target: ts.ScriptTarget.ESNext,
  types: [],
};

/** A program over the workspace with every body removed. Other people's types stay bare names. */
function programOf(entries: ReadonlyMap<string, string>): ts.Program {
  const host = ts.createCompilerHost(OPTIONS);
  host.getSourceFile = (fileName) => {
    const { outputText } = ts.transpileDeclaration(readFileSync(fileName, "utf8"), { compilerOptions: OPTIONS });
    return ts.createSourceFile(fileName, outputText, ts.ScriptTarget.ESNext, true);
  };
  host.resolveModuleNameLiterals = (literals, importer) =>
    literals.map(({ text }) => {
      const file = text.startsWith(".") ? join(dirname(importer), text) : entries.get(text);
      if (file === undefined || !existsSync(file)) return { resolvedModule: undefined };
      return { resolvedModule: { resolvedFileName: file, extension: ts.Extension.Ts } };
    });
  return ts.createProgram([...entries.values()], OPTIONS, host);
}

function linesOf(declaration: ts.Declaration): string[] {
  if (ts.isSourceFile(declaration)) return ["(a module)"];
  const keyword = ts.isVariableDeclaration(declaration) ? "const " : "";
  const text = keyword + declaration.getText().replace(/^(export )?(declare )?/, "");
  return text.split("\n")
    .filter((line) => !/^\s*(#private;|private |\};?$)/.test(line))
    .map((line) => line.replaceAll("    ", "  ").replace(/( \{|;)$/, ""));
}

/** For each specifier, the lines that describe it. A declaration is spelled out under the first that reaches it. */
export function declarationsOf(all: ReadonlyMap<string, string>): Map<string, string[]> {
  const program = programOf(all);
  const entries = new Map([...all].filter(([specifier]) => !specifier.includes("/internal")));
  const checker = program.getTypeChecker();
  const original = (symbol: ts.Symbol): ts.Symbol =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const exportsOf = (file: string): ts.Symbol[] => {
    const module = checker.getSymbolAtLocation(program.getSourceFile(file)!);
    return module ? checker.getExportsOfModule(module).toSorted((a, b) => a.name < b.name ? -1 : 1) : [];
  };
  const exported = new Set([...entries.values()].flatMap(exportsOf).map(original));
  const spelledOut = new Set<ts.Symbol>();

  function mentionedBy(node: ts.Node, found: Set<ts.Symbol>): void {
    const symbol = ts.isIdentifier(node) ? checker.getSymbolAtLocation(node) : undefined;
    const [declaration] = (symbol && original(symbol).declarations) ?? [];
    const statement = declaration && ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration;
    if (statement?.parent && ts.isSourceFile(statement.parent)) found.add(original(symbol!));
    node.forEachChild((child) => mentionedBy(child, found));
  }

  function describe(file: string): string[] {
    const lines: string[] = [];
    const mentioned = new Set<ts.Symbol>();
    const spellOut = (symbol: ts.Symbol, prefix: string): void => {
      spelledOut.add(symbol);
      for (const declaration of symbol.declarations ?? []) {
        const [first, ...members] = linesOf(declaration);
        lines.push(prefix + first, ...members);
        if (!ts.isSourceFile(declaration)) mentionedBy(declaration, mentioned);
      }
    };
    for (const symbol of exportsOf(file)) {
      const target = original(symbol);
      if (spelledOut.has(target)) lines.push(`${symbol.name} (as above)`);
      else spellOut(target, target.name === symbol.name ? "" : `${symbol.name}: `);
    }
    for (const symbol of mentioned) {
      if (!exported.has(symbol) && !spelledOut.has(symbol)) spellOut(symbol, "(not exported) ");
    }
    return lines;
  }

  return new Map([...entries].map(([specifier, file]) => [specifier, describe(file)]));
}
