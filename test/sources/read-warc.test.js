import { symlinkSync } from 'node:fs';
import { Readable } from 'node:stream';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import t from '../support/tap.js';
import { collect, map, readWarc } from '../../dist/index.js';
import { gzipEach, responseRecord, warcRecord } from '../support/archives.js';
import { scratch } from '../support/scratch.js';

const crawl = (name) => gzipEach([responseRecord(`http://site.test/${name}`, name)]);

async function read(inputs, options, warnings = []) {
  const names = readWarc(inputs, options).pipe(
    map(({ url }) => url.split('/').at(-1)),
    collect(),
  );
  return (await names.run({ onDamage: 'fail', onWarning: (message) => warnings.push(message) })).join(' ');
}

t.test('a folder gives its archives, whatever their names, and passes over the rest', async (t) => {
  const path = scratch(t, {
    '_a.warc.gz': crawl('a'),
    'b.bin': crawl('b'),
    'job/c.WARC.GZ.open': crawl('c'),
    'job/c.warc.gz.json': '{"size": 1}',
    'job/c.warc.gz.md5': 'd41d8cd98f00b204e9800998ecf8427e',
    'logs/crawl.log.gz': gzipSync('2024-05-01 200 http://site.test/\n'),
    'empty/errors.log': '',
    '._a.warc.gz': 'resource fork',
    '_temporary/d.warc.gz': crawl('d'),
  });
  symlinkSync(path('job'), path('latest'));
  const warnings = [];
  t.equal(await read(path(), {}, warnings), 'a b c');
  t.match(warnings, { length: 3, 0: 'c.warc.gz.json', 1: 'c.warc.gz.md5', 2: 'crawl.log.gz' });
  await t.rejects(read(path('empty')), /holds no file to read/);
});

t.test("a file with an archive's name fails, even in a folder", async (t) => {
  const path = scratch(t, { 'a.warc.gz': crawl('a'), 'b.warc.gz': '<html>Forbidden</html>' });
  await t.rejects(read(path()), /b\.warc\.gz is not a WARC/);
});

t.test('paths and globs', async (t) => {
  const odd = 'été (2024) [1]';
  const path = scratch(t, {
    [`${odd}/a [x].gz`]: crawl('a'),
    [`${odd}/b.gz`]: crawl('b'),
    'here/deep/c.gz': crawl('c'),
  });
  const before = process.cwd();
  process.chdir(path('here'));
  try {
    for (const [input, expected] of [
      [path(odd, 'a [x].gz'), 'a'],
      [pathToFileURL(path(odd, 'a [x].gz')), 'a'],
      [path(odd, '*.gz'), 'a b'],
      [`../${odd}/*.gz`, 'a b'],
      ['../**/*.gz', 'c a b'],
      ['../*/{b,z}.gz', 'b'],
      ['./d*', 'c'],
      ['*/', 'c'],
      [[path(odd, 'b.gz'), 'deep'], 'b c'],
    ]) {
      t.equal(await read(input), expected, String(input));
    }
  } finally {
    process.chdir(before);
  }
  await t.rejects(read('ftp://127.0.0.1:1/a.warc'), /an address must be http/);
});

t.test('streams of any kind are read, once', async (t) => {
  const bytewise = Readable.from([...crawl('a')].map((byte) => Uint8Array.of(byte)));
  t.equal(await read([bytewise, new Blob([crawl('b')]).stream()]), 'a b');
  await t.rejects(read(bytewise), /only once/);
  await t.rejects(read(new Readable().destroy(new Error('line dropped'))), /line dropped/);
});

t.test('types', async (t) => {
  const request = warcRecord({ type: 'request', url: 'http://site.test/asked', block: 'GET / HTTP/1.1\r\n\r\n' });
  const file = scratch(t, { a: Buffer.concat([gzipSync(request), crawl('got')]) })('a');
  t.equal(await read(file), 'got');
  t.equal(await read(file, { types: 'all' }), 'asked got');
  t.equal(await read(file, { types: ['Request'] }), 'asked');
  t.throws(() => readWarc(file, { types: 'reply' }), /reply is not a record type/);
});
