import t from '../support/tap.js';
import { addTime, mergeTimes, noTimes, timelineOf } from '../../build/lib/writers/report/timeline.js';

function countsOf(times) {
  const counts = noTimes();
  for (const time of times) addTime(counts, typeof time === 'string' ? Date.parse(time) : time);
  return counts;
}
const timeline = (...times) => timelineOf(countsOf(times));

t.test('bars fit the span, and empty ones stay', async (t) => {
  const cases = {
    '2001-01-01T00:00:00Z': '1 second: 1',
    '2001-01-01T00:02:00Z': '5 second: 25',
    '2001-01-02T12:00:00Z': '1 hour: 37',
    '2001-01-31': '1 day: 31',
    '2001-07-01': '7 day: 26',
    '2004-12-31': '1 month: 48',
    '2024-06-01': '12 month: 24',
  };
  const found = Object.keys(cases).map((last) => timeline('2001-01-01', last));
  t.same(
    found.map(({ width, unit, bars }) => `${width} ${unit}: ${bars.length}`),
    Object.values(cases),
  );
  t.equal(new Date(found[4].bars[1].start).toISOString(), '2001-01-08T00:00:00.000Z', 'a Monday');
  t.equal(timeline(), undefined);
});

t.test('outliers are set apart, and nothing else is', async (t) => {
  const apart = ({ earlier, charted, later }) => [earlier?.count, charted.count, later?.count];
  const bulk = Array(100).fill('2024-05-01');
  t.same(apart(timeline(0, 0, 0, '2024-05-01', '9999-12-31')), [3, 1, 1]);
  t.same(apart(timeline('2001-01-01', ...bulk, '2038-01-19')), [1, 100, 1]);
  t.same(apart(timeline('2023-12-01', ...bulk)), [undefined, 101, undefined]);
  t.same(apart(timeline('2001-01-01', '2024-05-01')), [undefined, 2, undefined]);
  t.same(apart(timeline('0001-01-01', '9999-01-01')), [undefined, 2, undefined]);
});

t.test('fine units are given up, however the times are shared out', async (t) => {
  const times = Array.from({ length: 30_000 }, (_, index) => 1.7e12 + index * 1000);
  const merged = countsOf(times.slice(0, 15_000));
  mergeTimes(merged, countsOf(times.slice(15_000)));
  t.equal(merged.second, undefined);
  t.same(timelineOf(merged), timelineOf(countsOf(times)));
  t.equal(
    timelineOf(merged).bars.reduce((sum, { count }) => sum + count, 0),
    30_000,
  );
});
