import { writeFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import t from '../support/tap.js';
import { scratch } from '../support/scratch.js';
import { readAll } from './support.js';

const DOCTYPE = `<!DOCTYPE all [<!ENTITY held "<g><r/></g>"><!ENTITY outer "&held;"><!ENTITY far SYSTEM "f.xml">
<!ENTITY word "<b>w</b><!-- <r/> -->">]>`.replace('\n', '');
const around = (gap) => `${DOCTYPE}<all>\n<r n="1"/>\n${gap}\n<r n="2"/></all>`;
const path = scratch(t)('a.xml');

/** What is reported, which must not depend on chunks or ranges. */
async function told(t, text) {
  const bytes = Buffer.from(text, 'latin1');
  writeFileSync(path, bytes);
  const results = [];
  for (const [input, splitSize] of [[path], [path, 20], [Readable.from([...bytes].map((byte) => Buffer.of(byte)))]]) {
    const { items, damage, warnings } = await readAll(input, { record: 'r', splitSize });
    const lines = [
      ...damage.map(({ line, cause }) => `damage ${line}: ${cause}`),
      ...warnings.map((warning) => warning.replace(/^.*?, line/, 'warning')),
    ];
    results.push([`${items.length} records`, ...lines].join('\n'));
  }
  t.same(results.slice(1), [results[0], results[0]]);
  return results[0];
}

t.test('signs of lost records are reported with their line', async (t) => {
  const cases = [
    ['\0'.repeat(500), 'damage 3: zero bytes'],
    ['\0\0\0\xff Body="x"/>', 'damage 3: zero bytes'],
    ['\xff'.repeat(9), 'damage 3: bytes that are not in'],
    ['\x01r n="9"/>', 'damage 3: the forbidden character U\\+0001'],
    ['<\0\0 n="9"/>', 'damage 3: zero bytes in the name'],
    ['<o n="\0\0\0\0\0"/>', 'damage 3: zero bytes'],
    ['<!-- \0\0\0\0 -->', 'damage 3: zero bytes'],
    ['\0\0\0\0<b/></r>', 'damage 3: zero bytes'],
    ['<o>caf\xe9</o>', 'warning 3: bytes that are not in'],
    ['<!-- \xcf\xf0\xe8\xe2\xe5\xf2 -->', 'warning 3: bytes that are not in'],
    [`${'text\n'.repeat(99)}\x0c`, 'warning 102: the forbidden character U\\+000C'],
    ['n="9"/>', 'warning 3: .*lost its start'],
    ['<g>n="9"/></g>', 'warning 3: .*lost its start'],
    ['<!-- x\n<r>3</r><r/><!-- y -->', 'damage 3: a comment is not closed.* 2 start tags'],
    ['<!-- x -- <r/> -->', 'warning 3: a comment holds --'],
    ['&held;', 'damage 3: the entity &held; holds the record <r>'],
    ['<g>\n&outer;</g>', 'damage 4: the entity &outer; holds'],
    ['&far;', 'warning 3: .*external entity \\(f.xml\\)'],
  ];
  for (const [gap, expected] of cases) {
    t.match(await told(t, around(gap)), new RegExp(`^2 records\n${expected}.*$`), JSON.stringify(gap.slice(0, 40)));
  }
  t.match(await told(t, around('<!-- x')), /^1 records\ndamage 3: the input ends before the -->.*$/);
  t.match(
    await told(t, '<!DOCTYPE a SYSTEM "no.dtd"><a><r/>&auml;&part;&ch1;</a>'),
    /^1 records\nwarning 1: .*&ch1;.*$/,
  );
  t.match(await told(t, '<a><r/></a>\n\0\0\0\0<a><r/></a>'), /^2 records\ndamage 2: text outside the root element$/);
  t.match(await told(t, '<a><r/>\n\0\0\0\0'), /^1 records\ndamage 2: zero bytes.*\ndamage 2: the input ends/);
});

t.test('many warnings of one kind do not hide another', async (t) => {
  const lines = (await told(t, around(`${'\x0c<r/>\n'.repeat(30)}&far;`))).split('\n');
  t.match(lines, [/^32 records/, /^warning 3/, /^warning 4/, /^warning 5.*not listed/, /^warning 33.*&far;/]);
});

t.test('recover does not join two records across a zeroed stretch', async (t) => {
  writeFileSync(path, `<a>\n<r>pad\0\0\0\0</r>\n<r>one${'\0'.repeat(512)}nine</r>\n<r>ten</r></a>`);
  const { items, damage } = await readAll(path, { record: 'r', recover: true });
  t.same([items.map((record) => record.text()), damage.map(({ line }) => line)], [['pad', 'ten'], [3]]);
});

t.test('harmless things are passed over', async (t) => {
  const gaps = ['plain > text & more', '<!-- ---- -->', '<!-- <r/> -->', '<!-- a <!-- <b> --->', '&word;&nbsp;&amp;'];
  gaps.push('<o>&lt;br/></o>', '<![CDATA[<r/>&far;]]>', '</all>\n<?xml version="1.0"?><all>');
  for (const gap of gaps) t.equal(await told(t, around(gap)), '2 records', gap);
  for (const end of ['\0'.repeat(300), '\r\n\x1a', '\x1a\0\n']) t.equal(await told(t, around('') + end), '2 records');
});
