import { createReadStream, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import t from '../support/tap.js';
import * as wf from '../../dist/index.js';
import { gzipEach, responseRecord } from '../support/archives.js';
import { jobSource, scratch } from '../support/scratch.js';
import { failureOf } from './support.js';

const Title = wf.HtmlText.of(wf.Html.first('title'));
const Paragraph = wf.HtmlText.of(wf.Html.first('p'));
const bodyOf = (n) => `<title>Page ${n}</title><div>${'filler '.repeat(50)}</div><p>deep in ${n}</p>`;
/** Four captures of each of five URLs, a year apart. */
const records = Array.from({ length: 20 }, (_, n) =>
  responseRecord(`http://example.org/${n % 5}`, bodyOf(n), { date: `${2000 + n}-01-01T00:00:00Z` }),
);
const files = { plain: Buffer.concat(records), members: gzipEach(records), whole: gzipSync(Buffer.concat(records)) };
const latest = wf.distinctValue('surtUrl', (a, b) => (a.time >= b.time ? a : b));

const spilledText = (folder) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => readFileSync(join(entry.parentPath, entry.name), 'latin1'))
    .join('');

for (const kind of ['plain', 'members', 'whole', 'stream']) {
  t.test(`${kind}: records keep their fields and payloads through shuffles`, async (t) => {
    const at = scratch(t, files);
    const spillDir = scratch(t)();
    for (const memory of ['256MB', '1KB']) {
      let spilled;
      const input = kind === 'stream' ? createReadStream(at('members')) : at(kind);
      const rows = await wf
        .readWarc(input)
        .pipe(
          wf.enrich(Title),
          latest,
          wf.keyBy((record) => record.host),
          wf.join(wf.parallelize([['example.org', 'known']])),
          wf.map(([, [record]]) => record),
          wf.sortBy(Title),
          wf.map((record) => ((spilled ??= spilledText(spillDir)), record)),
          wf.enrich(Paragraph),
          wf.map(async (record) => [record.value(Title), record.value(Paragraph), String(await record.bytes())]),
          wf.collect(),
        )
        .run({ memory, spillDir });
      t.same(
        rows,
        [15, 16, 17, 18, 19].map((n) => [`Page ${n}`, `deep in ${n}`, bodyOf(n)]),
      );
      t.ok(spilled.includes('Page 19'));
      t.equal(spilled.includes('deep in'), kind === 'whole' || kind === 'stream', 'only these carry payloads');
    }
  });
}

t.test('a record has the same JSON after a shuffle, and is a key by value', async (t) => {
  const pages = wf.readWarc(scratch(t, files)('members')).pipe(wf.enrich(Title));
  const json = (dataset) => dataset.pipe(wf.toJson(), wf.collect());
  const twice = pages.pipe(wf.union(pages));
  t.same(
    await json(
      twice.pipe(
        wf.distinct(),
        wf.sortBy((record) => record.time),
      ),
    ),
    await json(pages),
  );
});

t.test('a payload is read from its file only when asked for', async (t) => {
  const path = scratch(t, files)('members');
  const record = await wf.readWarc(path).pipe(wf.enrich(Title), latest, wf.sortBy(Title), wf.first());
  rmSync(path);
  t.same([record.status, record.value(Title)], [200, 'Page 15']);
  await t.rejects(record.bytes(), /members/);
});

t.test('a function that throws is named with its record, from a child too', async (t) => {
  const at = scratch(t, {
    ...files,
    'job.mjs': jobSource(`return wf.readWarc(args.input, { splitSize: 2000 }).pipe(
      wf.distinctValue('surtUrl', function chooseBadly(a, b) {
        if (b.timestamp.startsWith('2017')) throw new Error('no choice');
        return b;
      }), wf.count());`),
  });
  const offset = Buffer.concat(records.slice(0, 17)).length;
  for (const options of [{ workers: 1 }, { workers: 1, memory: 100 }, { workers: 2 }]) {
    const error = await failureOf(wf.run(at('job.mjs'), { args: { input: at('plain') }, ...options }));
    t.match(error.message, new RegExp(`^distinctValue failed on .*plain.*\\b${offset}\\b.*: no choice`));
    t.match(error.stack, /chooseBadly.*job\.mjs/);
  }
});
