import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import t from '../support/tap.js';
import { sharing } from '../../build/lib/codec/sharing.js';
import { decodeValue, encodeValue } from '../../build/lib/codec/value-codec.js';

const roundTrip = (value) => decodeValue(encodeValue(value));

t.test('any storable value comes back equal', async (t) => {
  const values = fc.anything({
    withBigInt: true,
    withMap: true,
    withSet: true,
    withNullPrototype: true,
    stringUnit: 'binary',
  });
  const result = fc.check(
    fc.property(values, (value) => isDeepStrictEqual(roundTrip(value), value)),
    { seed: 1, numRuns: 2000 },
  );
  t.equal(result.failed, false, fc.defaultReportMessage(result));
});

t.test('the awkward ones too', async (t) => {
  const values = [
    '\ud800',
    'a\udc00b',
    '\ufeffx',
    'é'.repeat(42),
    '€'.repeat(43),
    -0,
    NaN,
    191,
    192,
    2 ** 53 - 1,
    new Date(-1),
  ];
  values.push(Buffer.from([0, 255]), new Uint8Array([1]), JSON.parse('{"__proto__":{"a":1}}'));
  t.same(
    values.filter((value) => !isDeepStrictEqual(roundTrip(value), value)),
    [],
  );
});

t.test('what cannot be stored is named', async (t) => {
  const cycle = [];
  cycle.push(cycle);
  t.throws(() => encodeValue({ a: [() => {}] }), /a function cannot be stored/);
  t.throws(() => encodeValue(new URL('http://example.org')), /an instance of URL cannot be stored/);
  t.throws(() => encodeValue(cycle), /contains itself/);
});

t.test('on request, an object that is held twice stays one', async (t) => {
  const inner = new Date(0);
  const outer = { inner };
  const value = { list: [outer, inner], map: new Map([[outer, outer]]), set: new Set([inner]), twin: { inner } };
  const back = roundTrip(sharing(value));
  t.ok(isDeepStrictEqual(back, value));
  t.equal(back.map.get(back.list[0]), back.list[0]);
  t.ok(back.set.has(back.list[0].inner) && back.twin.inner === back.list[1] && back.twin !== back.list[0]);
  t.same(encodeValue(sharing({ a: [{}] })), encodeValue({ a: [{}] }), 'other values are stored as ever');
  outer.cycle = outer;
  t.throws(() => encodeValue(sharing(value)), /contains itself/);
  const [first, second] = roundTrip([inner, inner]);
  t.not(first, second, 'a failure leaves no trace');
});
