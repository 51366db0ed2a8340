// Turns plain TypeScript into AssemblyScript with the same results, so that one source serves with and without
// WebAssembly. What neither these rules nor the compiler know fails the build, but for two things that the source must
// avoid: a `number` that passes 32 bits, and an index outside its array.
import ts from 'typescript';

const BUILT_INS = {
  number: 'i32',
  string: 'Text',
  Number: 'i32',
  'Math.abs': 'abs',
  'Math.clz32': 'clz',
  'Math.imul': 'i32.mul',
  'Math.max': 'max',
  'Math.min': 'min',
  'Math.trunc': 'i32',
};

/** Gives the new source, and the paths that it imports. */
export function toAssemblyScript(source) {
  const file = ts.createSourceFile('source.ts', source, ts.ScriptTarget.Latest, true);
  const imports = file.statements.filter(ts.isImportDeclaration).map(({ moduleSpecifier }) => moduleSpecifier.text);
  return { code: rewrite(file), imports };
}

function rewrite(node) {
  if (ts.isImportDeclaration(node)) return node.getText().replaceAll('type ', '').replace(".js'", "'");
  if (ts.isInterfaceDeclaration(node)) return withParts(node).replace('interface', 'class');
  if (node.typeName?.text === 'Pick') return rewrite(node.typeArguments[0]);
  if (ts.isPropertyDeclaration(node) && !node.initializer) return field(node);
  if (ts.isObjectBindingPattern(node)) return wholeOf(node);
  if (ts.isVariableDeclaration(node)) return [withParts(node), ...bindingsOf(node)].join(', ');
  if (ts.isBlock(node) && node.parent.parameters) return body(node);
  if (ts.isForOfStatement(node)) return unrolled(node);
  if (node.operatorToken?.kind === ts.SyntaxKind.SlashToken)
    return `f64(${rewrite(node.left)}) / ${rewrite(node.right)}`;
  return Object.hasOwn(BUILT_INS, node.getText()) ? BUILT_INS[node.getText()] : withParts(node);
}

/** A node's own text, with its parts rewritten. */
function withParts(node) {
  const { text } = node.getSourceFile();
  let [code, at] = ['', node.getStart()];
  node.forEachChild((part) => {
    code += text.slice(at, part.getStart()) + rewrite(part);
    at = part.end;
  });
  return code + text.slice(at, node.end);
}

/** TypeScript has checked that the constructor sets it. */
function field({ name, type }) {
  const isNumber = type.kind === ts.SyntaxKind.NumberKeyword;
  return `${name.text}: ${rewrite(type)} = ${isNumber ? 0 : `changetype<${rewrite(type)}>(0)`};`;
}

const wholeOf = (pattern) => `$${pattern.pos}`;

function bindingsOf({ name: pattern }) {
  if (!ts.isObjectBindingPattern(pattern)) return [];
  return pattern.elements.map(
    ({ name, propertyName = name }) => `${name.text} = ${wholeOf(pattern)}.${propertyName.text}`,
  );
}

function body(block) {
  const declarations = block.parent.parameters.flatMap(bindingsOf).map((binding) => `const ${binding};`);
  return `{${declarations.join('')}${withParts(block).slice(1)}`;
}

/** Only over a list that is written out. */
function unrolled({ initializer, expression, statement }) {
  const turn = (value) => `{ ${initializer.getText()} = ${rewrite(value)}; ${rewrite(statement)} }`;
  return `{ ${expression.elements.map(turn).join(' ')} }`;
}
