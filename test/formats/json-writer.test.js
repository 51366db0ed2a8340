import fc from 'fast-check';
import t from '../support/tap.js';
import { ByteWriter } from '../../build/lib/base/byte-writer.js';
import { writeJson } from '../../build/lib/codec/json-writer.js';

function isAsPlain(value) {
  const writer = new ByteWriter();
  writeJson(value, writer);
  return writer.view().equals(Buffer.from(JSON.stringify(value)));
}

t.test('rows give the bytes of JSON.stringify', async (t) => {
  const everyUnit = Array.from({ length: 0x10000 }, (_, unit) => String.fromCharCode(unit));
  t.ok(isAsPlain({ text: everyUnit.join('') }), 'every unit');
  t.ok(isAsPlain({ text: everyUnit.join('plain') }), 'every unit on its own');
  t.ok(isAsPlain({ text: '\0'.repeat((1 << 20) - 4) }), 'the most that a row can grow');
  t.ok(isAsPlain({ text: 'a'.repeat(1 << 20) }), 'a row that is too long');
  t.ok(isAsPlain({ ...Array.from({ length: 300 }, (_, index) => index) }), 'too many fields');
  for (const lead of ['', 'a']) {
    t.ok(
      isAsPlain({ text: lead + '😀'.repeat(20_000), lone: lead + '\ud83d', '\ude00': '' }),
      'surrogates at the end of a field',
    );
  }
  const piece = fc.constantFrom(
    'plain text ',
    'a',
    '"',
    '\\',
    '\n',
    '\x0b',
    '\x7f',
    'é',
    '語',
    '😀',
    '\ud83d',
    '\ude00',
    '\uffff',
  );
  const text = fc.array(piece, { maxLength: 60, size: 'max' }).map((pieces) => pieces.join(''));
  const field = fc.oneof(text, fc.double(), fc.boolean(), fc.constantFrom(null, undefined, [1], 'short'));
  t.doesNotThrow(() =>
    fc.assert(fc.property(fc.dictionary(fc.oneof(piece, fc.constant('7')), field), isAsPlain), {
      seed: 1,
      numRuns: 1000,
    }),
  );
});
