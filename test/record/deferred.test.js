import { Readable } from 'node:stream';
import t from '../support/tap.js';
import { enrich, Html, HtmlAttribute, HtmlText, Language, readWarc, StringContent, take } from '../../build/index.js';
import { ElementMarkup, TextContent } from '../../build/lib/record/text-content.js';
import { responseRecord } from '../support/archives.js';

t.test("a page's text needs neither its string nor its markup", async (t) => {
  const page = '<title>Tides</title><p>High water is at <a href="/noon">noon</a>.';
  const spies = [TextContent, ElementMarkup].map(({ prototype }) => t.capture(prototype, 'get', prototype.get));
  const functions = [HtmlText.of(Html.first('title')), Language, HtmlAttribute('href').ofEach(Html.all('a'))];
  const input = Readable.from([responseRecord('http://example.org/', page)]);
  const [record] = await readWarc(input).pipe(enrich(functions), take(1));
  t.match(JSON.stringify(record), '"href":"/noon"');
  t.same(
    spies.map((calls) => calls().length),
    [0, 0],
  );
  t.equal(record.value(StringContent), page);
  t.equal(spies[0]().length, 1);
});
