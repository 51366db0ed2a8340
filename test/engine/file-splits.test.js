import t from '../support/tap.js';
import { splitFiles } from '../../build/lib/record/file-splits.js';

const file = (name, size) => ({ name, path: name, size, version: '1' });

t.test('the ranges of a large file cover it without a gap', async (t) => {
  const ranges = splitFiles([file('a', 100_000_007)]).map((split) => split.range);
  t.equal(ranges.length, 24);
  t.same(
    ranges.map((range) => range.from),
    [0, ...ranges.slice(0, -1).map((range) => range.to)],
  );
  t.equal(ranges.at(-1).to, 100_000_007);
});

t.test('a few small files get a task each, and thousands share tasks in order', async (t) => {
  const files = Array.from({ length: 5000 }, (_, index) => file(`f${index}`, 100));
  t.equal(splitFiles(files.slice(0, 10)).length, 10);
  const splits = splitFiles(files);
  t.equal(splits.length, 250);
  t.same(
    splits.flatMap((split) => split.data),
    files,
  );
});
