import { readFileSync } from 'node:fs';
import ts from 'typescript';

const printer = ts.createPrinter({ removeComments: true });
const print = (node: ts.Node) =>
  printer
    .printNode(ts.EmitHint.Unspecified, node, node.getSourceFile())
    .replaceAll(/\s+/g, ' ')
    .replaceAll(/import\("[^"]*"\)\./g, '');

const isInferred = (node: ts.Node) =>
  /^export (interface \w+ extends InCode<|type \w+ = Setting\w+\[')/.test(print(node));

/**
 * One line for each export of the built package, and for each member of every declaration that those lead to. The contract, from which the
 * client's methods come, has a report of its own.
 */
export function apiReport(): string[] {
  const entries = Object.entries<any>(JSON.parse(readFileSync('package.json', 'utf8')).exports).filter(
    ([, target]) => target.types,
  );
  const program = ts.createProgram(
    entries.map(([, { types }]) => types),
    { module: ts.ModuleKind.NodeNext, skipLibCheck: true, strict: true },
  );
  const checker = program.getTypeChecker();
  const lines = new Set<string>();
  const seen = new Set<ts.Node>();
  const resolved = (symbol: ts.Symbol) =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;

  function follow(node: ts.Node) {
    const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
    if (symbol) describe(resolved(symbol));
    node.forEachChild(follow);
  }

  function describe({ name, declarations = [] }: ts.Symbol) {
    for (const declaration of declarations) {
      const atTop = ts.isSourceFile(declaration.parent ?? declaration) || ts.isVariableDeclaration(declaration);
      if (
        !atTop ||
        ts.isSourceFile(declaration) ||
        seen.has(declaration) ||
        /node_modules|\/dist\/contract\/|^dist\/contract\//.test(declaration.getSourceFile().fileName)
      )
        continue;
      seen.add(declaration);
      if (isInferred(declaration)) {
        describeInferred(name, declaration);
      } else if (ts.isInterfaceDeclaration(declaration) || ts.isClassDeclaration(declaration)) {
        const heading = [...(declaration.typeParameters ?? []), ...(declaration.heritageClauses ?? [])];
        lines.add(
          `${name}: ${[ts.isClassDeclaration(declaration) ? 'class' : 'interface', ...heading.map(print)].join(' ')}`,
        );
        for (const member of declaration.members)
          if (!/^(private|protected|#)/.test(print(member))) lines.add(`${name}. ${print(member)}`);
      } else {
        lines.add(`${name}: ${print(declaration).replace(/^(export |declare )+/, '')}`);
      }
      declaration.forEachChild(follow);
    }
  }

  /** Writes out a type that is inferred from the contract, as though it were declared by hand. */
  function describeInferred(name: string, declaration: ts.Declaration) {
    const type = checker.getTypeAtLocation(declaration);
    if (ts.isTypeAliasDeclaration(declaration))
      return lines.add(`${name}: type ${name} = ${checker.typeToString(type).replaceAll('"', "'")};`);
    lines.add(`${name}: interface`);
    for (const member of type.getProperties()) {
      const optional = member.flags & ts.SymbolFlags.Optional ? '?' : '';
      lines.add(`${name}. ${member.name}${optional}: ${spell(checker.getTypeOfSymbol(member))};`);
    }
  }

  /** The parts of an inferred type have no names, so each takes that of the public type which is the same. */
  function spell(type: ts.Type): string {
    const present = checker.getNonNullableType(type);
    const orNull = checker.isTypeAssignableTo(checker.getNullType(), type) ? ' | null' : '';
    if (checker.isArrayType(present)) return `${spell(checker.getTypeArguments(present as any)[0])}[]${orNull}`;
    const keys = (of: ts.Type) =>
      String(
        of
          .getProperties()
          .map(({ name }) => name)
          .sort(),
      );
    const [name = checker.typeToString(present)] = Array.from(
      named,
      ([each, symbol]) => [each, checker.getDeclaredTypeOfSymbol(symbol)] as const,
    )
      .filter(([, other]) => keys(other) === keys(present))
      .filter(([, other]) => checker.isTypeAssignableTo(other, present) && checker.isTypeAssignableTo(present, other))
      .map(([candidate]) => candidate);
    if (named.has(name)) describe(named.get(name)!);
    return name + orNull;
  }

  const named = new Map<string, ts.Symbol>();
  for (const file of program.getSourceFiles().filter(({ fileName }) => fileName.includes('dist/setting/model/'))) {
    for (const node of file.statements.filter((it) => ts.isInterfaceDeclaration(it) || ts.isTypeAliasDeclaration(it))) {
      if (!node.name.text.startsWith('Setting')) continue;
      named.set(node.name.text, checker.getSymbolAtLocation(node.name)!);
    }
  }
  for (const [entry, { types }] of entries) {
    for (const symbol of checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(types)!)!)) {
      const typeOnly =
        !(resolved(symbol).flags & ts.SymbolFlags.Value) || symbol.declarations?.some(ts.isTypeOnlyExportDeclaration);
      lines.add(`${entry} exports ${typeOnly ? 'type ' : ''}${symbol.name}`);
      describe(resolved(symbol));
    }
  }
  return [...lines].sort();
}

/** What a program written against `released` could trip over: a line that went or changed, or a member that it must now supply. */
export function breaksOf(released: string[], present: string[]): string[] {
  // A caller cannot tell whether a function destructures its options.
  const asCalled = (line: string) => line.replace(/\{ [\w, ]+ \}(?=\??: )/g, 'options');
  [released, present] = [released.map(asCalled), present.map(asCalled)];
  const isInterface = (line: string) => released.some((old) => old.startsWith(`${line.split('.')[0]}: interface`));
  const isRequired = (line: string) => /^\w+\. (readonly )?\w+[:(<]/.test(line);
  return [
    ...released.filter((line) => !present.includes(line)).map((line) => `gone: ${line}`),
    ...present
      .filter((line) => !released.includes(line) && isRequired(line) && isInterface(line))
      .map((line) => `now required: ${line}`),
  ];
}
