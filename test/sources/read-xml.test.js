import { readFileSync, symlinkSync } from 'node:fs';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { corpusPath, needsCorpus } from '../support/corpus.js';
import { scratch } from '../support/scratch.js';
import { zipOf } from '../support/zip.js';

function streamOf(content, size = Infinity) {
  const bytes = Buffer.from(content);
  const chunks = [];
  for (let at = 0; at < bytes.length; at += size) chunks.push(bytes.subarray(at, at + size));
  return Readable.from(chunks);
}

async function read(input, options = { record: 'r' }, limits = {}) {
  const damage = [];
  const records = await wf
    .readXml(input, options)
    .pipe(wf.collect())
    .run({ limits, onDamage: (found) => damage.push(found) });
  return { records, xml: records.map((record) => record.xml), texts: records.map((record) => record.text()), damage };
}

t.test('counts equal those of xmllint', needsCorpus, async (t) => {
  for (const row of readFileSync(corpusPath('expected', 'xml.tsv'), 'utf8').trim().split('\n').slice(1)) {
    const [file, record, count] = row.split('\t');
    const { texts, damage } = await read(corpusPath('xml', file), { record });
    t.same([texts.length, damage], [Number(count), []], row);
  }
});

t.test('records stand alone, however the input is cut and encoded', async (t) => {
  const text = (encoding) =>
    `<?xml version="1.0" encoding="${encoding}"?>\r\n<!DOCTYPE a [<!-- ' --><!ENTITY e "é">]><a xmlns="u" xmlns:p="v">` +
    '<!-- <r> -->\r\n<r k=">">&e;\r\n<r>€</r><![CDATA[</r>]]></r ><p:r xmlns="w"/></a>';
  const expected = ['<r xmlns="u" xmlns:p="v" k=">">é\n<r>€</r><![CDATA[</r>]]></r >', '<p:r xmlns:p="v" xmlns="w"/>'];
  const utf16 = Buffer.from(text('UTF-16'), 'utf16le');
  const files = [
    `\ufeff\ufeff${text('utf-8')}`,
    utf16,
    Buffer.from(`\ufeff${text('UTF-16')}`, 'utf16le').swap16(),
    Buffer.from(text('windows-1252').replace('€', '\x80'), 'latin1'),
    gzipSync(text('UTF-16')),
  ];
  for (const file of files) {
    for (const size of [1, 7, Infinity]) {
      const { xml, records, damage } = await read(streamOf(file, size));
      t.same([xml, records.map(({ location }) => location.line), damage], [expected, [3, 4], []]);
    }
  }
  const japanese = Buffer.from('<?xml version="1.0" encoding="Shift_JIS"?><r>\x93\xfa\x96\x7b</r>', 'latin1');
  t.same((await read(streamOf(japanese, 1), {})).texts, ['日本']);
  t.same((await read(streamOf(files[0]), { record: 'x:r', namespaces: { x: 'v' } })).xml, [expected[1]]);
});

t.test('a malformed record is skipped, and later ones arrive', async (t) => {
  const faults = ['<r><b></r>', '<r>a & b</r>', '<r>\x01</r>', '<r>&no;</r>', '<r>open', '<r></x>', '<r a=1/>'];
  faults.push('<r a="></r>', '<r><![CDATA[</r>', '<r><!-- </r>', 'x</r>', '<r>&<r>in</r></r>', '<r>\xff</r>');
  for (const fault of faults) {
    for (const size of [1, Infinity]) {
      const file = Buffer.from(`<a xmlns="u">\n<r>1</r>\n${fault}\n<r>2</r>\n<r>3</r></a>`, 'latin1');
      const { xml, records, damage } = await read(streamOf(file, size));
      t.same(
        [xml, records.at(-1).location.line, damage.map(({ line }) => line)],
        [[1, 2, 3].map((n) => `<r xmlns="u">${n}</r>`), 5, [3]],
        JSON.stringify(fault),
      );
    }
  }
  for (const cut of ['', '<r', '<r>2', '<r>2<r xmlns="other">3</r><b']) {
    const { texts, damage } = await read(streamOf(`<a><r>1</r>${cut}`));
    t.same([texts, damage.map(({ truncated }) => truncated)], [['1'], [true]], `cut at ${cut}`);
  }
});

t.test('a stray & in a start tag costs that record alone', async (t) => {
  for (const bad of ['<r u="?a=1&b=2"/>', '<r u="a & b"/>', "<r u='&'>x</r>", '<r u="a > b & c"/>', '<r u="&#"/>']) {
    for (const size of [1, Infinity]) {
      const { xml, damage } = await read(streamOf(`<a><r n="1"/>\n${bad}\n<r n="3"/>\n${bad}</a>`, size));
      t.same(
        [xml, damage.map(({ line }) => line)],
        [
          ['<r n="1"/>', '<r n="3"/>'],
          [2, 4],
        ],
        bad,
      );
      t.match(damage, [{ cause: /stray &/ }, { cause: /stray &/ }]);
    }
  }
});

t.test('many unclosed records cost only themselves', async (t) => {
  const rows = Array.from({ length: 6000 }, (_, n) => (n % 500 === 7 ? `<r>${n}` : `<r>${n}</r>`));
  const { xml, damage } = await read(streamOf(`<a>${rows.join('\n')}</a>`, 5000));
  t.equal(xml.join(), rows.filter((row) => row.endsWith('>')).join());
  t.same(
    damage.map(({ line }) => line),
    Array.from({ length: 12 }, (_, n) => n * 500 + 8),
  );
});

t.test('entities come from the DOCTYPE and its own folder alone', async (t) => {
  const using = (dtd, body) => `<!DOCTYPE a SYSTEM "${dtd}"><a>${body}</a>`;
  const path = scratch(t, {
    'outer.dtd': '<!ENTITY e "outside">',
    'in/own.dtd': `<!ENTITY % p "<!ENTITY e '<b>&f;</b>'>"> %p; <![IGNORE[<!ENTITY f "no">]]>
      <!ENTITY f 'a"&#38;#38;'> <!ENTITY x SYSTEM "own.dtd">`,
    'in/own.xml': using('own.dtd', '<r k="&f;">&e;</r><r>&x;</r>'),
    'in/up.xml': using('../outer.dtd', '<r>&e;</r><r>&auml;&LT;</r>'),
    'in/link.xml': using('link.dtd', '<r>&e;</r><r>&auml;&LT;</r>'),
  });
  symlinkSync(path('outer.dtd'), path('in/link.dtd'));
  const own = await read(path('in/own.xml'));
  t.same(own.xml, ['<r k="a&#34;&#38;"><b>a&#34;&#38;</b></r>']);
  t.match(own.damage, [{ cause: /&x; is an external entity/ }]);
  for (const name of ['in/up.xml', 'in/link.xml']) {
    t.match(await read(path(name)), { texts: ['ä<'], damage: [{ cause: /unknown entity &e;/ }] });
  }
});

t.test('a record past a limit is damage that names the limit', async (t) => {
  const levels = Array.from({ length: 12 }, (_, n) => `<!ENTITY e${n + 1} "${`&e${n};`.repeat(10)}">`).join('');
  const cases = [
    ['&e12;', /maxEntityExpansion/],
    ['&loop;', /refers to itself/],
    ['<b>'.repeat(2000), /maxXmlDepth/],
    ['x'.repeat(1 << 20), /maxXmlRecordSize/],
  ];
  for (const [body, cause] of cases) {
    const file = `<!DOCTYPE a [<!ENTITY e0 "ha">${levels}<!ENTITY loop "&loop;">]><a><r>${body}</r><r>&e0;</r></a>`;
    t.match(await read(streamOf(file, 9000), undefined, { maxXmlRecordSize: '100KB' }), {
      texts: ['ha'],
      damage: [{ cause }],
    });
  }
});

t.test('folders and ZIP files give their XML documents', async (t) => {
  const files = { 'a.xml': '<r>1</r>', 'a.dtd': '<!ELEMENT r ANY>', README: 'hello', 'b.gz': gzipSync('<r>2</r>') };
  const zip = await zipOf(files, { compress: true });
  const path = scratch(t, { ...files, 'c.zip': zip });
  const { texts, damage } = await read([path(), streamOf(zip)], {});
  t.same([texts.join(''), damage], ['121212', []]);
  await t.rejects(read(path('README')), /README is not XML/);
});

t.test('a file without the record is explained', async (t) => {
  const warning = new Promise((resolve) => process.once('warning', resolve));
  await read(streamOf('<a xmlns="u"><r/><r/></a>'), { record: 'x:r' });
  t.match((await warning).message, /root is <a>.*r \(2\).*default namespace u/);
});

t.test('records work with filters, enrich functions and shuffles', async (t) => {
  const german = 'Die Würde des Menschen ist unantastbar, und sie zu achten ist die Verpflichtung aller Gewalt.';
  const path = scratch(t, {
    'a.xml': `<a><r><title><![CDATA[${german}]]></title></r><r>R&amp;D</r><r>R&amp;D</r></a>`,
  });
  const run = (...steps) => wf.readXml(path('a.xml'), { record: 'r' }).pipe(...steps, wf.collect());
  t.equal((await run(wf.keepLanguages('de'))).length, 1);
  t.equal((await run(wf.discardContent('R&D'))).length, 1);
  const xml = '<r>R&amp;D</r>';
  const kept = await run(wf.keepContent('R&D'), wf.enrich(wf.StringContent), wf.distinctValue('xml'));
  t.same(JSON.parse(JSON.stringify(kept)), [
    { record: { file: path('a.xml'), line: 1, name: 'r' }, xml, payload: { string: xml } },
  ]);
  await t.rejects(run(wf.keepDomains('a.org')).run(), /needs web records.*XML records/);
});
