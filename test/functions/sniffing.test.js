import { gzipSync } from 'node:zlib';
import t from '../support/tap.js';
import { sniffType } from '../../build/lib/formats/sniff/file-type.js';
import {
  collect,
  discardSniffedMimeTypes,
  enrich,
  ImageSize,
  keepSniffedMimeTypes,
  MimeType,
  readWarc,
} from '../../dist/index.js';
import { responseRecord } from '../support/archives.js';
import { corpusPath, needsCorpus } from '../support/corpus.js';
import { scratch } from '../support/scratch.js';

const GIF = Buffer.from('GIF89a\x03\0\x02\0\0\0\0;', 'latin1');

/** A compound file whose root holds `name`, which in turn holds `inner`. Its directory's chain is a loop. */
function compoundFile(name, inner = 'x') {
  const bytes = Buffer.alloc(1024);
  bytes.write('d0cf11e0a1b11ae1', 'hex');
  ['Root Entry', name, inner].forEach((text, id) => {
    const at = 512 + 128 * id;
    bytes.write(text, at, 'utf16le');
    bytes.fill(0xff, at + 68, at + 76).writeUInt32LE(id + 1, at + 76);
  });
  return bytes;
}

const read = (t, bodies, options) => {
  const records = bodies.map((body, index) => responseRecord(`http://a.org/${index}`, body));
  return readWarc(scratch(t, { 'a.warc': Buffer.concat(records) })('a.warc'), options);
};

t.test('types by content', async (t) => {
  const cases = [
    ['\ufeff\r\n<!-- c --><!DOCTYPE HTML><p>', 'html'],
    [Buffer.from('\ufeff<HTML>', 'utf16le'), 'html'],
    [Buffer.from('\ufeffwords', 'utf16le'), 'txt'],
    ['<?xml version="1.0"?><a/>', 'xml'],
    ['<?xml version="1.0"?><!DOCTYPE svg [<!ENTITY a "b">]><svg>', 'svg'],
    ['<rss version="2.0">', 'rss'],
    [' {"a": [1]}', 'json'],
    ['[section]', 'txt'],
    ['{\\rtf1 a}', 'rtf'],
    ['BMW makes cars', 'txt'],
    ['%PDF-1.4\n', 'pdf'],
    ['\x01\x02\x03', 'bin'],
    ['', undefined],
    [GIF, 'gif'],
    [gzipSync('a'), 'gz'],
    [compoundFile('WordDocument'), 'doc'],
    [compoundFile('Workbook', 'WordDocument'), 'xls'],
    [compoundFile('PowerPoint Document'), 'ppt'],
    [compoundFile('Other', 'Workbook'), 'cfb'],
    [compoundFile('Workbook').subarray(0, 600), 'cfb'],
  ];
  const found = await Promise.all(cases.map(([bytes]) => sniffType(Buffer.from(bytes))));
  t.same(
    found.map((type) => type?.extension),
    cases.map(([, extension]) => extension),
  );
});

t.test('a payload past the limit is judged by its start', async (t) => {
  const large = Buffer.concat([GIF, Buffer.alloc(3 << 20)]);
  const [record] = await read(t, [large], { limits: { maxPayloadSize: 1000 } }).pipe(
    enrich([MimeType, ImageSize]),
    collect(),
  );
  t.same([record.value(MimeType), record.value(ImageSize)], ['image/gif', { width: 3, height: 2 }]);
});

t.test('only images with a sound header have a size', async (t) => {
  const svg = '<svg width="4" height="5"></svg>';
  const broken = ['icns\0\0\0\x20ic07\0\0\0\0', '\0\0\0\x10ftypavif\0\0\0\0\0\0\0\0meta', '\xff\xd8\xff\xe0\0\0\0\0'];
  const bodies = [svg, `<p>${svg}`, GIF.subarray(0, 7), ...broken.map((text) => Buffer.from(text, 'latin1'))];
  const records = await read(t, bodies).pipe(enrich(ImageSize), collect());
  t.strictSame(
    records.map((record) => record.value(ImageSize)),
    [{ width: 4, height: 5 }, ...Array(5).fill(undefined)],
  );
});

t.test('the filters ignore what the server said', async (t) => {
  const urls = async (step) => (await read(t, [GIF, '<p>a', '']).pipe(step, collect())).map(({ url }) => url.at(-1));
  t.same(await urls(keepSniffedMimeTypes('IMAGE/*')), ['0']);
  t.same(await urls(discardSniffedMimeTypes(['image/gif'])), ['1', '2']);
});

t.test('real office documents', needsCorpus, async (t) => {
  const records = await readWarc(corpusPath('warc', 'aut-office-docs.warc.gz')).pipe(enrich(MimeType), collect());
  const count = (pattern) => records.filter((record) => pattern.test(record.value(MimeType))).length;
  t.same([/spreadsheet|excel/, /presentation|powerpoint/, /wordprocessing|msword|\.text$|rtf/].map(count), [2, 2, 3]);
});
