import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import t from '../support/tap.js';
import { surt } from '../../build/lib/formats/surt.js';
import { corpusPath, needsCorpus } from '../support/corpus.js';

const wrongOf = (cases) => cases.filter(([url, key]) => surt(url) !== key).map(([url, key]) => [url, key, surt(url)]);

t.test('the rules', async (t) => {
  const cases = [
    ['https://WWW2.Shop.test:443/A/./b/../C/?z=1&k-2=0&k=9#top', 'test,shop)/a/c?k=9&k-2=0&z=1'],
    ['http://me@größe.test:81/%2541 é', 'test,xn--grsse-kua:81)/a%20%c3%a9'],
    [`http://shop.test/?PHPSESSID=${'a'.repeat(32)}&p=2`, 'test,shop)/?p=2'],
    [`http://shop.test/(S(${'a'.repeat(24)}))/cart.aspx`, 'test,shop)/cart.aspx'],
    ['http://012.1.2/', '2,0,1,10)/'],
    ['dns:WWW.shop.test', 'dns:www.shop.test'],
    ['', '-'],
  ];
  t.strictSame(wrongOf(cases), []);
});

t.test('the keys of the surt package', needsCorpus, async (t) => {
  const lines = readFileSync(corpusPath('expected', 'surt.tsv'), 'utf8').split('\n').filter(Boolean);
  t.ok(lines.length > 300);
  t.strictSame(wrongOf(lines.map((line) => line.split('\t'))), []);
});

t.test('any text gives a key without white space, and a fragment changes nothing', async (t) => {
  const part = fc.constantFrom(...'/ / . .. ? & = % %2 5 : @ [ ] www. A b 1 é \ud800 \n'.split(' '), ' ');
  const property = fc.property(
    fc.constantFrom('http://a.test', 'http://', 'x:', 'a'),
    fc.array(part),
    (start, parts) => {
      const url = `${start}${parts.join('')}z`;
      return /^[!-~]+$/.test(surt(url)) && surt(url) === surt(`${url}#top`);
    },
  );
  t.doesNotThrow(() => fc.assert(property, { seed: 1, numRuns: 5000 }));
});
