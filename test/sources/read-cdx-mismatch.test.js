import t from '../support/tap.js';
import { count, loadPayloads, readCdx } from '../../dist/index.js';
import { responseRecord } from '../support/archives.js';
import { scratch } from '../support/scratch.js';

t.test('an offset that leads to another capture of the same URL is damage', async (t) => {
  const headers = { 'WARC-Payload-Digest': `sha1:${'A'.repeat(32)}` };
  const record = responseRecord('http://a.example/', 'old', { date: '2020-01-01T00:00:00Z', headers });
  const line = (time, letter) =>
    `example,a)/ ${time} http://a.example/ text/html 200 ${letter.repeat(32)} - - ${record.length} 0 a.warc\n`;
  const at = scratch(t, { 'a.warc': record, 'a.cdx': line('20200101000000', 'A') + line('20210101000000', 'B') });
  const causes = [];
  t.equal(
    await readCdx(at('a.cdx'))
      .pipe(loadPayloads(), count())
      .run({ onDamage: ({ cause }) => causes.push(cause) }),
    1,
  );
  t.match(causes, [/no capture of .* at 2020-01-01/]);
});
