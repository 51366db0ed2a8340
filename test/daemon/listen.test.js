import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { request } from 'node:http';
import t from '../support/tap.js';
import { gzipEach } from '../support/archives.js';
import { page, site } from '../support/daemon.js';

async function listening(t, flags = [], place = site(t), options) {
  const daemon = place.start(['--listen', '0', ...flags], options);
  const { ingestUrl: url } = await daemon.logged('started');
  const post = (body, headers) => fetch(url, { method: 'POST', body, headers, duplex: 'half' });
  return { ...place, place, daemon, url, post };
}

t.test('an answered upload outlasts kill -9, and its key is stored once', async (t) => {
  const key = { 'Idempotency-Key': 'k 1' };
  const first = await listening(t, ['--flush-interval', '1h']);
  t.match(first.url, /^http:\/\/127\.0\.0\.1:/);
  const twins = await Promise.all([first.post(page('a'), key), first.post(page('a'), key)]);
  t.same(twins.map(({ status }) => status).sort(), [200, 202]);
  t.equal((await first.post(gzipEach([page('b')]))).status, 202);
  await first.daemon.kill();

  const second = await listening(t, [], first.place);
  t.equal((await second.post(page('a'), key)).status, 200);
  await second.untilRows(2);
  await second.daemon.stop();
  const third = await listening(t, [], first.place);
  t.same(await (await third.post(page('a'), key)).json(), { stored: true, duplicate: true });
  t.equal((await third.post(gzipEach([page('b')]))).status, 202, 'without a key, the same body is stored again');
  t.equal((await third.daemon.stop()).code, 0);
  t.same(third.titles(), ['a', 'b', 'b']);
});

t.test('refusals', async (t) => {
  const size = page('a').length;
  const limits = ['--max-upload-size', `${size}`, '--max-spool-size', `${size * 2 + 10}`, '--upload-timeout', '200ms'];
  const { url, post, daemon, path, titles } = await listening(t, ['--flush-interval', '1h', ...limits]);
  const refusal = async (answer) => [(await answer).status, (await (await answer).json()).error];

  t.match(await refusal(post('<html>no</html>')), [400, /the body.*HTML/]);
  t.match(await refusal(post('')), [400, /no whole WARC record/]);
  t.match(await refusal(post(page('a').subarray(0, 100), { 'Idempotency-Key': 'a' })), [400, /no whole WARC record/]);
  t.match(await refusal(post(page('aa'))), [413, /--max-upload-size/]);
  t.match(await refusal(post(Buffer.alloc(20 << 20))), [413, /--max-upload-size/]);
  t.match(
    await refusal(post(new Blob([page('a'), Buffer.alloc(1 << 20)]).stream())),
    [413, /--max-upload-size/],
    'without a length',
  );
  t.match(await refusal(post(page('a'), { Origin: 'http://page.example' })), [403, /token/]);
  t.equal((await fetch(url)).status, 405);
  t.equal((await fetch(new URL('/other', url), { method: 'POST' })).status, 404);

  const stalled = request(url, { method: 'POST', headers: { 'Content-Length': size } }).on('error', () => {});
  stalled.write(page('a').subarray(0, 50));
  t.equal((await once(stalled, 'response'))[0].statusCode, 408);
  const broken = request(url, { method: 'POST', headers: { Expect: '100-continue' } }).on('error', () => {});
  broken.on('continue', () => broken.write(page('x'), () => broken.destroy())).flushHeaders();
  await daemon.logged('upload-broken');
  t.same(readdirSync(path('state/spool')), []);

  t.equal((await post(page('a'), { 'Idempotency-Key': 'a' })).status, 202, 'a refused key is not used up');
  t.equal((await post(page('b'))).status, 202);
  const full = await post(page('c'));
  t.same([full.status, full.headers.get('Retry-After')], [503, '60']);
  await daemon.stop();
  t.same(titles(), ['a', 'b']);
});

t.test('another address than loopback needs a token', async (t) => {
  const place = site(t, { token: '\ufeffs3cret\r\n' });
  const env = { ...process.env, WARCFLOW_TOKEN: '' };
  t.match(await place.run(['--listen', '0.0.0.0:0'], { env }), { code: 2, stderr: /needs a bearer token/ });
  const { post, daemon, url } = await listening(t, ['--token-file', 'token'], place);
  t.equal((await post(page('a'))).status, 401);
  t.equal((await post(page('a'), { Authorization: 'Bearer wrong' })).status, 401);
  t.equal((await post(page('a'), { Authorization: 'Bearer s3cret' })).status, 202);
  t.match(await site(t).run(['--listen', new URL(url).port]), { code: 1, stderr: /the port is in use/ });
  t.notMatch((await daemon.stop()).stderr, 's3cret');
});
