import t from '../support/tap.js';
import { HeaderList } from '../../build/lib/formats/header-list.js';

const lines = [
  'GET http://a.example/ HTTP/1.1',
  'Set-Cookie: a',
  'Fold: one',
  '\t two: 2',
  'no colon',
  'set-cookie :b ',
  'Empty:',
  'Location: /voilà',
  '__proto__: p',
  'A.B (c): d',
  '',
];

for (const eol of ['\r\n', '\n']) {
  t.test(`lines that end in ${JSON.stringify(eol)}`, async (t) => {
    const headers = new HeaderList(Buffer.from(lines.join(eol)).toString('latin1'));
    const fields = [
      ['Set-Cookie', 'a'],
      ['Fold', 'one two: 2'],
      ['set-cookie', 'b'],
      ['Empty', ''],
      ['Location', '/voilà'],
      ['__proto__', 'p'],
      ['A.B (c)', 'd'],
    ];
    t.strictSame([...headers], fields);
    t.strictSame(headers.getAll('SET-COOKIE'), ['a', 'b']);
    t.strictSame(
      ['fold', 'location', 'a.b (C)', 'two', 'Cookie', '.*'].map((name) => headers.get(name)),
      ['one two: 2', '/voilà', 'd', undefined, undefined, undefined],
    );
    t.strictSame([headers.has('empty'), headers.has('constructor')], [true, false]);
    t.equal(
      JSON.stringify(headers),
      '{"Set-Cookie":["a","b"],"Fold":"one two: 2","Empty":"","Location":"/voilà","__proto__":"p","A.B (c)":"d"}',
    );
  });
}
