import { readdirSync } from 'node:fs';
import t from '../support/tap.js';
import { jsonLines, warcflow } from '../support/cli.js';
import { corpusPath, expectedRows, needsCorpus } from '../support/corpus.js';

/** How many whole records these hold. The reference goes on to list a cut one. */
const CUT = {
  'truncated-only-record.warc.gz': 0,
  'truncated-last-record.warc.gz': 2,
  'space-in-url.arc': 1,
  'aut-wrong-length.arc.gz': 3,
};
const WITHOUT_REFERENCE = 'version2-spec-example.arc';

t.test('records agrees with the reference', needsCorpus, async (t) => {
  const files = ['warc', 'arc'].flatMap((folder) => readdirSync(corpusPath(folder)).map((name) => [folder, name]));
  const whole = files.filter(([, name]) => !(name in CUT) && name !== WITHOUT_REFERENCE);
  const { code, stdout } = await warcflow(['records', ...whole.map((file) => corpusPath(...file))]);
  t.equal(code, 0);
  const rows = jsonLines(stdout);
  for (const [, name] of whole) {
    const expected = expectedRows(name);
    t.strictSame(rows.splice(0, expected.length), expected, name);
  }
  t.strictSame(rows, []);

  for (const [folder, name] of files.filter(([, name]) => name in CUT)) {
    const cut = await warcflow(['records', corpusPath(folder, name)]);
    t.strictSame([cut.code, jsonLines(cut.stdout)], [3, expectedRows(name).slice(0, CUT[name])], name);
    t.match(cut.stderr, `${name} at offset ${expectedRows(name)[CUT[name]].offset ?? ''}`);
  }
  t.match(jsonLines((await warcflow(['records', corpusPath('arc', WITHOUT_REFERENCE)])).stdout), [
    { type: 'arc_header' },
    { url: 'http://www.dryswamp.edu:80/index.html', date: '19961104142103', status: 200 },
  ]);
});

t.test("extract gives AUT's counts", needsCorpus, async (t) => {
  const { stderr } = await warcflow(['extract', corpusPath('arc', 'aut-example.arc.gz'), '--domain', 'archive.org']);
  t.match(stderr, /valid pages only: dropped 205 records[^]*--domain: dropped 3 records\nwrote 91 rows/);
});
