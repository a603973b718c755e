/*
 * The public API, read from the built declarations, so that what `@internal` strips is not in it. Each declaration is
 * printed once, without comments or private members. A type that a public one names, but that no entry exports, is
 * as much a promise as the rest, so it is listed too.
 */
import path from 'node:path';
import ts from 'typescript';
import { ENTRIES, ROOT } from './manifest.ts';

const DECLARATIONS = path.join(ROOT, 'dist').replaceAll(path.sep, '/');

const isOurs = (node: ts.Node): boolean => node.getSourceFile().fileName.startsWith(`${DECLARATIONS}/`);
const byName = (a: ts.Symbol, b: ts.Symbol): number => (a.name < b.name ? -1 : Number(a.name > b.name));
const statementOf = (node: ts.Node): ts.Node => (ts.isVariableDeclaration(node) ? node.parent.parent : node);

/** A private constructor stays, since it says that the class cannot be constructed. */
function isHidden(member: ts.ClassElement): boolean {
  if (member.name === undefined) return false;
  return ts.isPrivateIdentifier(member.name) || (ts.getCombinedModifierFlags(member) & ts.ModifierFlags.Private) !== 0;
}

function withoutHidden(node: ts.Node): ts.Node {
  if (!ts.isClassDeclaration(node)) return node;
  const { modifiers, name, typeParameters, heritageClauses } = node;
  const members = node.members.filter((member) => !isHidden(member));
  return ts.factory.updateClassDeclaration(node, modifiers, name, typeParameters, heritageClauses, members);
}

class Surface {
  private readonly program = ts.createProgram(
    ENTRIES.map(({ declarations }) => declarations),
    { module: ts.ModuleKind.NodeNext, types: ['node'], typeRoots: [path.join(ROOT, 'node_modules/@types')] },
  );
  private readonly checker = this.program.getTypeChecker();
  private readonly printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });
  private readonly printed = new Set<ts.Symbol>();
  private readonly named = new Set<ts.Symbol>();

  entry(declarations: string): string[] {
    const module = this.checker.getSymbolAtLocation(this.program.getSourceFile(declarations)!)!;
    return this.checker
      .getExportsOfModule(module)
      .sort(byName)
      .map((exported) => this.exported(exported));
  }

  /** Call it after every entry. */
  unexported(): string[] {
    const found = new Map<ts.Symbol, string>();
    for (const symbol of this.named) if (!this.printed.has(symbol)) found.set(symbol, this.print(symbol));
    return [...found.keys()].sort(byName).map((symbol) => found.get(symbol)!);
  }

  private exported(exported: ts.Symbol): string {
    const symbol = this.resolved(exported);
    const [declaration] = symbol.declarations ?? [];
    if (declaration === undefined) throw new Error(`${exported.name} is exported, but has no declaration`);
    if (!isOurs(declaration)) {
      const [, owner] = /.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(declaration.getSourceFile().fileName)!;
      return `${exported.name}, from ${owner}`;
    }
    const label = exported.name === symbol.name ? '' : `${exported.name} = `;
    return label + (this.printed.has(symbol) ? `${symbol.name}, as above` : this.print(symbol));
  }

  private print(symbol: ts.Symbol): string {
    this.printed.add(symbol);
    const texts = symbol.declarations!.map(statementOf).map((statement) => {
      this.noteNamesIn(statement);
      const text = this.printer.printNode(ts.EmitHint.Unspecified, withoutHidden(statement), statement.getSourceFile());
      return text.replace(/^(?:export |default |declare )+/, '').replaceAll(/import\(["']\..*?["']\)\./g, '');
    });
    return texts.join('\n');
  }

  private noteNamesIn(node: ts.Node): void {
    const found = ts.isIdentifier(node) ? this.checker.getSymbolAtLocation(node) : undefined;
    const symbol = found && this.resolved(found);
    const isTopLevel = (declaration: ts.Node): boolean =>
      !ts.isSourceFile(declaration) && ts.isSourceFile(statementOf(declaration).parent);
    if (symbol?.declarations?.some((declaration) => isOurs(declaration) && isTopLevel(declaration))) {
      this.named.add(symbol);
    }
    ts.forEachChild(node, (child) => this.noteNamesIn(child));
  }

  private resolved(symbol: ts.Symbol): ts.Symbol {
    return symbol.flags & ts.SymbolFlags.Alias ? this.checker.getAliasedSymbol(symbol) : symbol;
  }
}

const section = (title: string, lines: string[]): string => `## ${title}\n\n${lines.join('\n')}\n`;

export async function apiReport(): Promise<string> {
  const surface = new Surface();
  const sections = ['# The public API. `npm run api -- --write` writes this file.\n'];
  for (const { specifier, declarations } of ENTRIES) {
    const values = Object.keys(await import(specifier)).join('\n');
    sections.push(section(specifier, surface.entry(declarations)), section(`${specifier}, at run time`, [values]));
  }
  sections.push(section('Named above, but not exported', surface.unexported()));
  return sections.join('\n');
}
