import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath, pathToFileURL } from 'node:url';
import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { jsonLines, warcflow } from '../support/cli.js';
import { fullOnly, sample } from '../support/effort.js';
import { listen } from '../support/http-server.js';
import { scratch } from '../support/scratch.js';
import { readAll } from './support.js';

const sheet = (version, top) =>
  `<xsl:stylesheet version="${version}" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:xs="http://www.w3.org/2001/XMLSchema" exclude-result-prefixes="xs">${top}</xsl:stylesheet>`;
const atRoot = (body) => `<xsl:output omit-xml-declaration="yes"/><xsl:template match="/">${body}</xsl:template>`;

const path = scratch(t, {
  'a.xml': '<l><b id="1"><w k="x">é</w><w k="y">2</w><w k="x">3</w></b>\n<b id="two"/></l>',
  'main.xsl': sheet(
    '1.0',
    `<xsl:import href="parts/ü w.xsl"/><xsl:param name="mark"/><xsl:variable name="id" select="/b/@id"/>
    ${atRoot('<xsl:if test="//w"><o id="{$id}{$mark}"><xsl:apply-templates select="//w[1]"/></o></xsl:if>')}`,
  ),
  'parts/ü w.xsl': Buffer.from(
    `\ufeff<!DOCTYPE x [<!ENTITY dash "—">]>\r\n${sheet('1.0', '<xsl:template match="w">&dash;<xsl:value-of select="."/></xsl:template>')}`,
    'utf16le',
  ),
  'needy.xsl': sheet('2.0', `<xsl:param name="p" required="yes"/>${atRoot('<xsl:value-of select="$p"/>')}`),
  'text.xsl': sheet('1.0', '<xsl:output method="text"/>'),
  'bad.xsl': sheet('2.0', atRoot('<xsl:value-of select="1 +"/>')),
});

async function transform(stylesheet, options) {
  const Result = wf.Xslt(stylesheet, options);
  const { items, warnings } = await readAll(path('a.xml'), { record: 'b' }, [wf.enrich(Result)]);
  return { results: items.map((record) => record.value(Result)), warnings };
}

t.test('XSLT 1.0 with an import, a parameter and a global variable', async (t) => {
  const { results } = await transform(pathToFileURL(path('main.xsl')), { params: { mark: '<"' } });
  t.strictSame(results, ['<o id="1&lt;&#34;">—é</o>', undefined]);
});

t.test('XSLT 2.0 and 3.0, and a record on which it fails', async (t) => {
  const top =
    '<xsl:param name="n" as="xs:integer"/><xsl:param name="list"/><xsl:param name="fixed" static="yes" select="0"/>';
  const body = `<xsl:for-each-group select="//w" group-by="@k" expand-text="yes">{@k}={count(current-group())} </xsl:for-each-group>
    <xsl:value-of select="xs:integer(/b/@id) + $n, $list[2], $fixed"/>`;
  const { results, warnings } = await transform(sheet('3.0', top + atRoot(body)), {
    params: { n: 2, list: ['p', 'q'], fixed: 's' },
  });
  t.strictSame(results, ['x=2 y=1 3 q s', undefined]);
  t.match(warnings, [/^Xslt\(\w+\) failed on .*a\.xml, line 2: FORG0001.*"two"/]);
});

t.test('a stylesheet reads nothing but itself and its local imports, and writes nothing', async (t) => {
  let requests = 0;
  const server = await listen(t, (_request, response) => response.end(sheet('1.0', String(requests++))));
  const [remote, local] = [`${server}/a.xsl`, pathToFileURL(path('a.xml'))];
  const attempts = {
    [`doc('${local}')`]: /reads nothing but itself/,
    [`unparsed-text('${local}')`]: /reads nothing but itself/,
    [`doc('${remote}')`]: /reads nothing but itself/,
    "Q{http://saxonica.com/ns/interactiveXSLT}eval('1')": /disallowed/,
  };
  for (const [xpath, refusal] of sample(Object.entries(attempts), 3)) {
    const { results, warnings } = await transform(sheet('3.0', atRoot(`<xsl:value-of select="${xpath}"/>`)));
    t.match([results.join(''), warnings[0]], [/^$/, refusal], xpath);
  }
  const writing = await transform(
    sheet('2.0', atRoot(`<xsl:result-document href="${pathToFileURL(path('out'))}">x</xsl:result-document>`)),
  );
  t.match([existsSync(path('out')), writing.warnings[0]], [false, /cannot use xsl:result-document/]);
  t.throws(() => wf.Xslt(sheet('1.0', `<xsl:import href="${remote}"/>`)), /is not a local file/);
  t.throws(() => wf.Xslt(sheet('1.0', `<xsl:import href="${local}"/>`)), /not the root of a stylesheet/);
  t.equal(requests, 0);
  const own = await transform(sheet('1.0', atRoot(`<xsl:value-of select="document('')/*/@version"/>`)));
  t.same(own.results, ['1.0', '1.0']);
});

t.test('a changed import makes another function', async (t) => {
  const ids = ['a', 'b', 'b'].map((text) => {
    writeFileSync(path('part.xsl'), sheet('1.0', atRoot(text)));
    return wf.Xslt(sheet('1.0', `<xsl:import href="${pathToFileURL(path('part.xsl'))}"/>`)).id;
  });
  t.same([ids[0] === ids[1], ids[1] === ids[2]], [false, true]);
});

const xml = (line) => warcflow(['xml', ...line.split(' ')], { cwd: path() });

t.test('the command writes rows or XML, and counts empty results', async (t) => {
  const [rows] = await Promise.all([
    xml('a.xml --record b --xslt main.xsl --param mark=a=b'),
    xml('a.xml --record b --xslt main.xsl -o out.xml --root all'),
  ]);
  t.same(jsonLines(rows.stdout), [{ xslt: '<o id="1a=b">—é</o>' }]);
  t.match(rows.stderr, '--xslt: dropped 1 record');
  t.match(readFileSync(path('out.xml'), 'utf8'), '<all>\n<o id="1">—é</o>\n</all>');
});

t.test('mistakes are found before any input is read', fullOnly(), async (t) => {
  t.throws(() => wf.Xslt(path('main.xsl'), { params: { marc: 1 } }), /no parameter marc; it has mark/);
  t.same((await transform(path('needy.xsl'), { params: { p: 'v' } })).results, ['v', 'v']);
  t.throws(() => wf.Xslt('<a>'), /malformed XML/);
  const cases = {
    '--xslt bad.xsl': /bad\.xsl: XPST0003.*\{1 \+\}/,
    '--xslt none.xsl': /cannot read .*none\.xsl/,
    '--xslt needy.xsl': /needs a value for the parameter p\n/,
    '--xslt text.xsl --format xml': /output method text, which is not XML/,
    '--param a=1': /no effect without --xslt/,
    '--xslt main.xsl --to-json': /choose one/,
  };
  const check = async ([flags, stderr]) => t.match(await xml(`missing.xml ${flags}`), { code: 2, stderr }, flags);
  await Promise.all(Object.entries(cases).map(check));
});

t.test('without its package, the error gives the install command', async (t) => {
  const bare = scratch(t, { 'main.js': "import { Xslt } from './dist/index.js'; Xslt('a.xsl');" });
  for (const name of ['dist', 'package.json']) {
    const from = fileURLToPath(new URL(`../../${name}`, import.meta.url));
    cpSync(from, bare(name), { recursive: true, filter: (file) => !file.endsWith('.d.ts') });
  }
  const { stderr } = spawnSync(process.execPath, [bare('main.js')], {
    encoding: 'utf8',
    env: { ...process.env, NODE_PATH: '' },
  });
  t.match(stderr, 'saxon-js, which is not installed; run: npm install saxon-js');
});
