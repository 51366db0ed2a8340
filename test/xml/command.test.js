import { readFileSync } from 'node:fs';
import t from '../support/tap.js';
import { jsonLines, warcflow } from '../support/cli.js';
import { sample } from '../support/effort.js';
import { scratch } from '../support/scratch.js';

const BOOKS = `<books xmlns:d="urn:d">
<book id="1"><d:title>A &amp; B</d:title><year>1999</year></book>
<book id="2"><d:title>Café</d:title><year>2004</year><by>X</by><by>Y</by></book>
<book id="3"><year>2010</year></book>
</books>`;
const FEED = '<feed xmlns="urn:atom"><entry><title>T</title></entry></feed>';
const path = scratch(t, { 'books.xml': BOOKS, 'ns.txt': 'd=urn:d\r\n', 'feeds/a.xml': FEED, 'feeds/b.xml': FEED });
const xml = (line, options) => warcflow(['xml', ...line.split(' ')], { cwd: path(), ...options });

t.test('rows of fields, from the records that pass every condition', async (t) => {
  const fields = '--field id=/book/@id --field title=//d:title --field by[]=//by';
  const { code, stdout, stderr } = await xml(
    `books.xml --record book --namespaces ns.txt --where //year>2000 --where //@id!=9 ${fields}`,
  );
  t.strictSame(jsonLines(stdout), [
    { id: '2', title: 'Café', by: ['X', 'Y'] },
    { id: '3', title: null, by: [] },
  ]);
  t.match(stderr, /^read 3 records.*\n {2}--where \/\/year>2000: dropped 1 record\n.*\nwrote 2 rows\n$/);
  t.equal(code, 0);
});

t.test('markup, damage and a chosen encoding', async (t) => {
  const input = Buffer.from('<r>\n<a>\xe9</a>\n<a><b></a>\n<a>2</a></r>', 'latin1');
  const { code, stdout, stderr } = await xml('- --record a --encoding windows-1251', { input });
  t.same(jsonLines(stdout), [{ xml: '<a>й</a>' }, { xml: '<a>2</a>' }]);
  t.match(stderr, /damaged: .*line 3/);
  t.equal(code, 3);
});

t.test('XML output reads back with its namespaces', async (t) => {
  await xml('books.xml --record book --where //by -o out.xml.gz --root shelf');
  const { stdout } = await xml('out.xml.gz --namespace n=urn:d --field t[]=/shelf/book/n:title');
  t.same(jsonLines(stdout), [{ t: ['Café'] }]);
});

t.test('wrong usage is found before any input is read', async (t) => {
  const cases = {
    'missing.xml --where //a[': /\/\/a\[/,
    'missing.xml --field a=//x:b': /prefix/,
    'missing.xml --field //a[@b=1]': /takes name=XPATH/,
    'missing.xml --field a=/a --field a[]=/b': /twice/,
    'missing.xml --field a=/a -o x.xml': /choose one/,
    'missing.xml --namespace urn:d': /expected prefix=uri/,
    'feeds -o feeds/a.xml --overwrite': /is an input/,
  };
  for (const [line, message] of sample(Object.entries(cases), 2))
    t.match(await xml(line), { code: 2, stderr: message }, line);
  t.equal(readFileSync(path('feeds/a.xml'), 'utf8'), FEED);
});

t.test('when nothing matches, one warning says what the input holds', async (t) => {
  const cases = {
    'feeds --workers 2 --record entyr': /no <entyr>.* entry .*1 more file/,
    'feeds --workers 2 --record entry --where //title': /title is in the default namespace urn:atom; write \*:title/,
    'feeds --namespace a=urn:atom --field t=//title': /--field t is empty in every row.*write a:title/,
    'books.xml --record book --field y=//yaer --field b=//by': /no yaer; they hold year, /,
    'books.xml --record book,boko --record books/book': /--record boko matches no element/,
    'feeds --workers 2 --record entyr,entry': /--record entyr matches no element/,
    'books.xml --record book --to-json --list by,d:title,title,yaer': /--list yaer matches no element/,
    'books.xml --record book --field y=year': /write \/\*\/year or \/\/year/,
    'books.xml --record book --where //year>3000': /no record passes --where \/\/year>3000$/,
  };
  for (const [line, message] of sample(Object.entries(cases), 2)) {
    const { code, stderr } = await xml(line);
    const warnings = stderr.match(/^warning: .*/gm) ?? [];
    t.match({ code, count: warnings.length, warnings }, { code: 0, count: 1, warnings: [message] }, line);
  }
});
