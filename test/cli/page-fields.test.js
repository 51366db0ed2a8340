import t from '../support/tap.js';
import { collect, readParquet } from '../../dist/index.js';
import { responseRecord } from '../support/archives.js';
import { jsonLines, warcflow } from '../support/cli.js';
import { rowsIn } from '../support/daemon.js';
import { sample } from '../support/effort.js';
import { scratch } from '../support/scratch.js';

const SHOP = `<title>Shop</title><meta name=description content=Tables><script type=application/ld+json>{"a":1}</script>
  <h1>Oak <b>table</b></h1><p class=price>$119</p><a name=top></a><a href="mailto:a@site.example">Mail</a><a href=/b>B</a>`;
const shop = (t) =>
  scratch(t, {
    'in/a.warc': Buffer.concat([
      responseRecord('http://site.example/', SHOP),
      responseRecord('http://site.example/bare', '<p>x'),
    ]),
  });
const FIELDS = [
  'price=.price',
  'first=a@href',
  'links[]=a @HREF',
  'mail=a[href$="@site.example"]',
  'names[]=h1, p',
].flatMap((field) => ['--field', field]);
const ROWS = [
  {
    url: 'http://site.example/',
    price: '$119',
    first: 'mailto:a@site.example',
    links: ['mailto:a@site.example', '/b'],
    mail: 'Mail',
    names: ['Oak table', '$119'],
  },
  { url: 'http://site.example/bare', price: null, first: null, links: [], mail: null, names: ['x'] },
];

t.test('--field gives texts, attributes and lists, in every format and in the daemon', async (t) => {
  const path = shop(t);
  const run = (...args) => warcflow([...args, '--fields', 'url', ...FIELDS], { cwd: path() });
  t.strictSame(jsonLines((await run('extract', 'in', '--workers', '2')).stdout), ROWS);
  await run('extract', 'in', '-o', 'a.parquet');
  t.same(
    await readParquet(path('a.parquet')).pipe(collect()),
    ROWS.map((row) => ({ ...row, error: null })),
  );
  await run('ingest', '--watch', 'in', '--state', 'state', '-o', 'out/', '--once');
  t.strictSame(rowsIn(path('out')), ROWS);
  const other = await warcflow(
    'ingest --watch in --state state -o out/ --once --fields url --field price=p'.split(' '),
    { cwd: path() },
  );
  t.match(other, { code: 1, stderr: /--field/ });
});

t.test('--field adds to the usual columns, or takes the place of one', async (t) => {
  const { stdout } = await warcflow(['extract', shop(t)('in'), '--field', 'title=h1', '--field', 'price=.price']);
  const [row] = jsonLines(stdout);
  t.same([Object.keys(row), row.title], [['url', 'date', 'title', 'text', 'language', 'price'], 'Oak table']);
});

t.test('metadata is null where a page has none', async (t) => {
  const path = shop(t);
  await warcflow(['extract', path('in'), '--fields', 'description,sitename,jsonLd', '-o', path('a.parquet')]);
  const { stdout } = await warcflow(['extract', path('in'), '--fields', 'description,sitename,jsonLd']);
  const rows = [
    { description: 'Tables', siteName: null, jsonLd: [{ a: 1 }] },
    { description: null, siteName: null, jsonLd: [] },
  ];
  t.strictSame(jsonLines(stdout), rows);
  t.match(await readParquet(path('a.parquet')).pipe(collect()), rows);
});

t.test('a wrong --field is refused', async (t) => {
  const path = shop(t);
  const refusals = [
    [['price'], /--field takes name=SELECTOR/],
    [['price=p >'], /the field price takes a CSS selector, not 'p >': it is incomplete/],
    [['price=@href'], /the field price takes a CSS selector/],
    [['a=p', 'a[]=p'], /--field a is given twice/],
    [['error=p'], /a field cannot be named 'error'/],
  ];
  for (const [fields, stderr] of sample(refusals, 2)) {
    t.match(await warcflow(['extract', path('in'), ...fields.flatMap((field) => ['--field', field])]), {
      code: 2,
      stderr,
    });
  }
});
