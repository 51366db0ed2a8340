// Holds the doc comments as an editor finds them: in the declarations that ship. In `export const [a, b] = …`, a
// comment before `export` reaches only `a`, so each name has its own inside the brackets.
import { deepStrictEqual } from 'node:assert';
import { readdirSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import t from '../support/tap.js';
import * as api from '../../dist/index.js';
import { ROOT } from './manual.js';
import { workspace } from './workspace.js';

// An import would scan all of the compiler for its exports first.
const ts = createRequire(import.meta.url)('typescript');

const ENTRY = join(ROOT, 'dist/index.d.ts');
const OPTIONS = { module: ts.ModuleKind.NodeNext, noLib: true, types: [] };
/** By its type, or the type that it returns, an export is a source, an operator, an enrich function or a sink. */
const PART_OF_A_PIPELINE = /^(Dataset|Operator|Table|Derived|EnrichFunction|Sink)<|^\(input: Dataset</;
const FENCED = /^```js( no-run)?\n([^]*)\n```$/;

const project = await workspace(t);
symlinkSync(join(ROOT, 'node_modules/zod'), project.path('node_modules/zod'));
const program = ts.createProgram([ENTRY], OPTIONS);
const checker = program.getTypeChecker();

function isPartOfAPipeline(symbol) {
  const type = checker.getTypeOfSymbol(symbol);
  const types = [type, ...type.getCallSignatures().map((signature) => signature.getReturnType())];
  return types.some((each) => PART_OF_A_PIPELINE.test(checker.typeToString(each)));
}

const commentOf = (node) => ts.getJSDocCommentsAndTags(node).findLast(ts.isJSDoc);
const examplesIn = (comment) =>
  (comment?.tags ?? [])
    .filter(({ tagName }) => tagName.text === 'example')
    .map((tag) => ts.getTextOfJSDocComment(tag.comment)?.trim() ?? '');
const nodesIn = (node) => [node, ...node.getChildren().flatMap(nodesIn)];

const EXPORTS = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(ENTRY))).map((alias) => {
  const symbol = checker.getAliasedSymbol(alias);
  // An editor falls back on the comment of the first overload, and of no other.
  const comment = commentOf(symbol.declarations[0]);
  const comments = symbol.declarations.flatMap((node) => [commentOf(node), ...nodesIn(node).filter(ts.isJSDoc)]);
  return {
    name: alias.name,
    summary: ts.getTextOfJSDocComment(comment?.comment),
    needsExample: isPartOfAPipeline(symbol),
    hasExample: examplesIn(comment).length > 0,
    examples: [...new Set(comments)].flatMap(examplesIn),
  };
});
const namesOf = (entries) => entries.map(({ name }) => name);

t.test('every export has a doc comment', async (t) => {
  t.same(
    Object.keys(api).filter((name) => !namesOf(EXPORTS).includes(name)),
    [],
    'all exports were found',
  );
  t.same(namesOf(EXPORTS.filter(({ summary }) => !summary)), []);
});

t.test('every source, operator, enrich function and sink has an example', async (t) => {
  const parts = EXPORTS.filter(({ needsExample }) => needsExample);
  const ONE_OF_EACH_FORM = 'readWarc map discardDate randomSplit webpages derive HtmlText XPath count'.split(' ');
  t.same(
    ONE_OF_EACH_FORM.filter((name) => !namesOf(parts).includes(name)),
    [],
    'each form is recognized',
  );
  t.same(namesOf(parts.filter(({ hasExample }) => !hasExample)), []);
});

/** What keeps `code` from parsing, and the names in it that neither it, warcflow nor Node defines. */
function faultsOf(code) {
  const file = ts.createSourceFile('example.ts', `${code}\nexport {};`, ts.ScriptTarget.Latest);
  const host = { ...ts.createCompilerHost({}), getSourceFile: () => file };
  const alone = ts.createProgram([file.fileName], { ...OPTIONS, noResolve: true }, host);
  const said = ({ messageText }) => ts.flattenDiagnosticMessageText(messageText, ' ');
  const unknown = alone
    .getSemanticDiagnostics(file)
    .map((diagnostic) => /^(?:Cannot find name|No value exists .*? property) '([\w$]+)'/.exec(said(diagnostic))?.[1])
    .filter((name) => name && !(name in api) && !(name in globalThis));
  return [...alone.getSyntacticDiagnostics(file).map(said), ...unknown];
}

t.test('an example that is not run is still checked', async (t) => {
  t.same(faultsOf('const rows = await readWarc(process.argv[2]).pipe(count());\nconsole.log({ rows });'), []);
  t.same(faultsOf('await readWarcs("a").pipe(count({ depth }));'), ['readWarcs', 'depth']);
  t.match(faultsOf('await readWarc("a".pipe(count());'), [/expected/]);
});

globalThis.assertResult = deepStrictEqual;

const stateOf = (folder) =>
  readdirSync(folder, { recursive: true }).map((name) => `${name} ${statSync(join(folder, name)).mtimeMs}`);

/** Most examples only read, so a folder serves until one has changed it. */
let untouched;
let examplesRun = 0;

/** Gives what went wrong. A line that ends in `// => value` becomes an assertion. */
async function runExample(code) {
  const folder = untouched ?? project.folder();
  const before = stateOf(folder);
  const path = join(folder, `example-${examplesRun++}.js`);
  const used = Object.keys(api).filter((name) => new RegExp(`\\b${name}\\b`).test(code));
  const imports = code.match(/^import .*/gm) ?? [];
  const body = code.replace(/^import .*/gm, '').replace(/^(.*); \/\/ => (.*)$/gm, 'assertResult($1, $2);');
  const source = `import { ${used} } from 'warcflow';\n${imports.join('\n')}\n{\n${project.localize(body)}\n}`;
  writeFileSync(path, source);

  const { log } = console;
  console.log = () => {};
  process.chdir(folder);
  try {
    await import(pathToFileURL(path));
    return project.emptyOutputs(folder).map((name) => `${name} is empty`);
  } catch (error) {
    return [String(error)];
  } finally {
    console.log = log;
    process.chdir(ROOT);
    rmSync(path);
    untouched = isDeepStrictEqual(stateOf(folder), before) ? folder : undefined;
  }
}

t.test('an example that throws, or states a wrong result, fails', async (t) => {
  t.same(await runExample('await range(3).pipe(count()); // => 3'), []);
  t.match(await runExample('await range(3).pipe(count()); // => 4'), [/3 !== 4/]);
  t.match(await runExample('await readWarc("absent.warc").pipe(count());'), [/absent\.warc/]);
});

t.test('the examples work', async (t) => {
  for (const { name, examples } of EXPORTS) {
    for (const example of examples) {
      const [, noRun, code] = FENCED.exec(example) ?? [];
      if (code === undefined) t.fail(`${name}: an example is one block, fenced as js or js no-run`);
      else t.same(noRun ? faultsOf(code) : await runExample(code), [], name);
    }
  }
});
