import { readdirSync, readFileSync } from 'node:fs';
import ts from 'typescript';

/** The page's source files, parsed. */
export function pageSources() {
  return readdirSync('src/ui', { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => ts.createSourceFile(name, readFileSync(`src/ui/${name}`, 'utf8'), ts.ScriptTarget.Latest, true));
}

export function nodesIn(node: ts.Node): ts.Node[] {
  return [node, ...node.getChildren().flatMap(nodesIn)];
}

/** The first argument of each call of `t`. One that is not written out gives its place instead, which no language has. */
export function pageWords() {
  const words = pageSources().flatMap((file) =>
    nodesIn(file)
      .filter(
        (node): node is ts.CallExpression => ts.isCallExpression(node) && /(^|\.)t$/.test(node.expression.getText()),
      )
      .map(({ arguments: [text] }) => (ts.isStringLiteral(text!) ? text.text : `${file.fileName}: ${text!.getText()}`)),
  );
  return [...new Set(words)];
}
