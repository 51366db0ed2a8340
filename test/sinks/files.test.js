import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import t from '../support/tap.js';
import { from, map, readFiles, readWarc, saveAsFiles } from '../../dist/index.js';
import { gzipEach } from '../support/archives.js';
import { scratch } from '../support/scratch.js';
import { gif, LOGO, served } from '../tables/fixture.js';

const md5 = (bytes) => createHash('md5').update(bytes).digest('hex');
const LARGE = gif(9, 9, 12 << 20);
const at = scratch(t, {
  'a.warc.gz': gzipEach([
    served('http://a.org/../../logo.exe', 'text/html', LOGO),
    served('http://a.org/copy', 'image/gif', LOGO),
    served('http://a.org/large', 'image/gif', LARGE),
    served('http://a.org/empty', 'text/css', ''),
  ]),
  'taken/index.cdxj': 'mine',
  'in/notes.md': 'text',
});
const captures = readWarc(at('a.warc.gz'));
const namesIn = (folder) => readdirSync(at(folder)).sort();

t.test('each payload once, at any size', async (t) => {
  t.equal(await captures.pipe(saveAsFiles(at('out'))).run({ limits: { maxPayloadSize: '1MB' } }), 3);
  t.strictSame(namesIn('out'), ['_SUCCESS', `${md5(LOGO)}.gif`, `${md5(LARGE)}.gif`, `${md5('')}.css`].sort());
  t.ok(readFileSync(at('out', `${md5(LARGE)}.gif`)).equals(LARGE));
  await readFiles(at('in')).pipe(saveAsFiles(at('copies')));
  t.equal(readFileSync(at('copies', `${md5('text')}.md`), 'utf8'), 'text');
});

t.test('names are safe, and different content never shares one', async (t) => {
  const wanted = ['../up.txt', '/etc/x', '..', '', 'NUL.txt', '-rf', 'a\0\n:b', 'Same.txt', 'same.txt', '_SUCCESS'];
  wanted.push(`${'é'.repeat(300)}.txt`);
  const records = wanted.map((_, index) => served(`http://a.org/${index}`, 'text/plain', `${index}`));
  const name = ({ url }) => wanted[url.split('/').at(-1)];
  await readWarc(scratch(t, { a: gzipEach(records) })('a')).pipe(saveAsFiles(at('named'), { name }));
  const safe = ['_._up.txt', '_etc_x', '__', '_', '_NUL.txt', '_rf', 'a___b', 'Same.txt', `same-${md5('8')}.txt`];
  safe.push(`_SUCCESS-${md5('9')}`, `${'é'.repeat(90)}.txt`);
  t.strictSame(namesIn('named'), [...safe, '_SUCCESS'].sort());
  t.strictSame(
    safe.map((file) => Number(readFileSync(at('named', file)))),
    [...safe.keys()],
  );
});

t.test('whole or not at all', async (t) => {
  const failing = map((record) => (record.url.endsWith('empty') ? Promise.reject(new Error('late')) : record));
  await t.rejects(captures.pipe(failing, saveAsFiles(at('failed'))).run(), /late/);
  t.notOk(existsSync(at('failed')) || namesIn('.').some((name) => name.startsWith('.')));
  await t.rejects(captures.pipe(saveAsFiles(at('taken'))).run(), /exists/);
  await captures.pipe(saveAsFiles(at('taken'), { overwrite: true }));
  t.equal(readFileSync(at('taken/index.cdxj'), 'utf8'), 'mine');
  t.equal(namesIn('taken').length, 5);
  await t.rejects(
    from([1])
      .pipe(saveAsFiles(at('x')))
      .run(),
    /web records and files/,
  );
  t.throws(() => saveAsFiles('-'), /standard output/);
});
