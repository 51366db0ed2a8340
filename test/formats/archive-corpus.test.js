import { existsSync, readdirSync, readFileSync } from 'node:fs';
import t from '../support/tap.js';
import { readRecordAt } from '../../build/lib/formats/archive/read-record-at.js';
import { corpusPath, expectedRows, needsCorpus } from '../support/corpus.js';
import { memorySource, readAll, settings } from './archive-support.js';

/** How many whole records and how many damaged ones these files hold. */
const DAMAGED = {
  'truncated-only-record.warc.gz': [0, 1],
  'truncated-last-record.warc.gz': [2, 1],
  'space-in-url.arc': [1, 1],
  'aut-wrong-length.arc.gz': [3, 3],
};

t.test('real files give the reference locations, as files, as streams and by location', needsCorpus, async (t) => {
  for (const folder of ['warc', 'arc']) {
    for (const name of readdirSync(corpusPath(folder))) {
      if (!existsSync(corpusPath('expected', `${name}.jsonl`))) continue;
      const bytes = readFileSync(corpusPath(folder, name));
      const [whole, damaged] = DAMAGED[name] ?? [Infinity, 0];
      const places = expectedRows(name).map(({ offset, length }) => [offset, length]);
      const file = await readAll(bytes);
      const stream = await readAll(bytes, { stream: true, step: 1000 });
      let rereadDiffers = 0;
      for (const { location, block } of file.records) {
        if (location.offset === null) continue;
        const again = await readRecordAt(memorySource(bytes), location.offset, location.length, settings);
        if (!again.block.equals(block)) rereadDiffers++;
      }
      t.strictSame(
        {
          places: file.records.map(({ location }) => [location.offset, location.length]),
          damaged: file.damage.length,
          streamAgrees: JSON.stringify(stream.events) === JSON.stringify(file.events),
          rereadDiffers,
        },
        { places: places.slice(0, whole), damaged, streamAgrees: true, rereadDiffers: 0 },
        name,
      );
    }
  }
});

t.test('slightly wrong lengths lose nothing', needsCorpus, async (t) => {
  const short = await readAll(readFileSync(corpusPath('warc', 'wrong-content-length.warc')));
  t.equal(short.records[2].block.subarray(-4).readUInt32LE(), 1270, 'the gzip body has its size field');
  const long = await readAll(readFileSync(corpusPath('arc', 'version2-spec-example.arc')));
  t.strictSame(long.damage, []);
  t.match(long.texts, [/^filedesc:/, /^http:\/\/www\.dryswamp[^]*<\/HTML>/]);
});
