import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, request as forward } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { connect } from 'node:net';
import t from '../support/tap.js';
import { proxyFor } from '../../build/lib/storage/http-proxy.js';
import { request } from '../../build/lib/storage/http-request.js';
import { parseNetrc } from '../../build/lib/storage/netrc.js';
import { collect, readLines, parallelize, saveAsJson } from '../../dist/index.js';
import { warcflow } from '../support/cli.js';
import { pageRecords } from '../support/crawls.js';
import { retryQuickly, startHttpServer } from '../support/http-server.js';
import { startMemoryS3 } from '../support/memory-s3.js';
import { lacks } from '../support/programs.js';
import { scratch } from '../support/scratch.js';

retryQuickly();
t.beforeEach(() => {
  for (const name of Object.keys(process.env)) if (/_proxy$|^NETRC$/i.test(name)) delete process.env[name];
});

const basic = (text) => `Basic ${btoa(text)}`;

async function onLoopback(t, server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.teardown(() => server.close().closeAllConnections());
  return server.address().port;
}

/** A proxy after RFC 9110, which wants a password and reaches only loopback. */
async function startProxy(t) {
  const asked = [];
  const admits = ({ method, url, headers }) =>
    asked.push(`${method} ${url}`) && headers['proxy-authorization'] === basic('me:p@ss');
  const server = createServer((incoming, response) => {
    if (!admits(incoming)) return response.writeHead(407).end();
    const [, port, path] = /^http:\/\/[^/]+:(\d+)(.*)/.exec(incoming.url);
    const { method, headers } = incoming;
    incoming.pipe(
      forward({ host: '127.0.0.1', port, path, method, headers, agent: false }, (answer) =>
        answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
      ),
    );
  }).on('connect', (incoming, client) => {
    if (!admits(incoming)) return client.end('HTTP/1.1 407 Proxy Authentication Required\r\n\r\n');
    const target = connect(incoming.url.split(':')[1], '127.0.0.1');
    client.write('HTTP/1.1 200 OK\r\n\r\n');
    for (const [from, to] of [
      [client, target],
      [target, client],
    ])
      from.on('error', () => to.destroy()).pipe(to);
  });
  return { asked, url: `http://me:p%40ss@127.0.0.1:${await onLoopback(t, server)}` };
}

t.test('which addresses go through a proxy', async (t) => {
  Object.assign(process.env, {
    HTTP_PROXY: 'http://127.0.0.1:1',
    http_proxy: '127.0.0.1:2',
    HTTPS_PROXY: 'http://127.0.0.1:3',
    NO_PROXY: 'a.test, .B.test,*.c.test d.test:8080,10.0.0.0/8,::1,2.3.4',
  });
  const portFor = (address) => proxyFor(new URL(address))?.port;
  t.same(['http://x.test', 'https://x.test', 'http://aa.test', 'http://d.test', 'http://1.2.3.4'].map(portFor), [
    ...'23222',
  ]);
  const direct = ['a.test', 'w.a.test', 'b.test', 'w.c.test', 'd.test:8080', '10.1.2.3', '[::1]:80'];
  t.same(
    direct.filter((host) => portFor(`http://${host}`)),
    [],
  );
  process.env.NO_PROXY = '*';
  t.equal(portFor('https://x.test'), undefined);
  Object.assign(process.env, { NO_PROXY: '', HTTPS_PROXY: 'socks5://me:hush@127.0.0.1' });
  t.throws(() => portFor('https://x.test'), { code: 'USAGE', message: /^HTTPS_PROXY must be(?!.*hush)/ });
});

t.test('HTTP and S3 go through HTTP_PROXY', async (t) => {
  const [proxy, server, s3] = await Promise.all([startProxy(t), startHttpServer(t, { '/a': 'one' }), startMemoryS3(t)]);
  process.env.HTTP_PROXY = proxy.url;
  t.equal(String((await request(`${server.url.replace('//', '//you:word@')}//a?b`)).body), 'one');
  t.same(proxy.asked, [`GET ${server.url}//a?b`]);
  t.match(server.requests[0].headers, { authorization: basic('you:word'), host: new URL(server.url).host });

  await parallelize([1]).pipe(saveAsJson('s3://bucket/a b.jsonl'));
  t.same(await readLines('s3://bucket/a b.jsonl').pipe(collect()), ['1']);
  t.equal(proxy.asked.length, 1 + s3.requests.length);

  process.env.HTTP_PROXY = proxy.url.replace('p%40ss', 'hush');
  await t.rejects(request(`${server.url}//a`), { message: /407 .*through the proxy 127\.0\.0\.1:\d+$/ });
  process.env.NO_PROXY = '127.0.0.1';
  t.equal((await request(`${server.url}//a`)).status, 200);
});

t.test('HTTPS and S3 tunnel through HTTPS_PROXY', { skip: lacks('openssl') }, async (t) => {
  const path = scratch(t);
  const flags = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -keyout key -out cert';
  execFileSync('openssl', [...flags.split(' '), '-addext', 'subjectAltName=DNS:localhost'], {
    cwd: path(),
    stdio: 'ignore',
  });
  const [record] = pageRecords(1);
  const seen = [];
  const server = createTlsServer(
    { key: readFileSync(path('key')), cert: readFileSync(path('cert')) },
    ({ headers }, response) => {
      seen.push(headers['proxy-authorization']);
      const range = {
        'content-range': `bytes 0-${record.length - 1}/${record.length}`,
        'content-length': record.length,
      };
      response.writeHead(headers.range ? 206 : 200, range).end(record);
    },
  );
  const host = `localhost:${await onLoopback(t, server)}`;
  const proxy = await startProxy(t);
  await startMemoryS3(t);
  const env = {
    ...process.env,
    HTTPS_PROXY: proxy.url,
    NODE_EXTRA_CA_CERTS: path('cert'),
    AWS_ENDPOINT_URL: `https://${host}`,
  };
  for (const input of [`https://${host}/a.warc`, 's3://bucket/a.warc']) {
    const { stdout, stderr } = await warcflow(['check', input], { env });
    t.match(stdout, '"records":1', stderr);
    t.same(new Set(proxy.asked.splice(0)), new Set([`CONNECT ${host}`]));
  }
  t.same(seen.filter(Boolean), []);
  const refused = await warcflow(['check', `https://${host}/a.warc`], {
    env: { ...env, HTTPS_PROXY: proxy.url.replace('me', 'x') },
  });
  t.match(refused.stderr, /407 .*through the proxy/);
});

t.test('the forms of .netrc', async (t) => {
  const text = `# machine no.test login x\r\nmachine A.test\r\n login me password "two \\"words\\""\r\nmacdef init
machine macro.test login x\n\nmachine b.test account x login you password #1\nmachine a.test login late\ndefault login all`;
  t.strictSame(Object.fromEntries(parseNetrc(text)), {
    'a.test': { login: 'me', password: 'two "words"' },
    'b.test': { login: 'you', password: '#1' },
  });
});

t.test('a login from .netrc goes to its own host alone', async (t) => {
  const last = await startHttpServer(t, { a: 'a' });
  const first = await startHttpServer(
    t,
    { a: 'a' },
    ({ url }) => url[1] === '?' && { status: 302, headers: { location: url.slice(2) } },
  );
  const byName = last.url.replace('127.0.0.1', 'localhost');
  const own = 'machine 127.0.0.1 login me password hush\n';
  const path = scratch(t, { one: own, two: `${own}machine localhost login you password word` });
  const sentTo = async (server, address) => (await request(address), server.requests.at(-1).headers.authorization);

  process.env.NETRC = path('one');
  t.equal(await sentTo(first, `${first.url}/?/a`), basic('me:hush'));
  t.equal(await sentTo(first, `${first.url.replace('//', '//in:url@')}/a`), basic('in:url'));
  t.equal(await sentTo(last, `${first.url}/?${byName}/a`), undefined);
  t.equal(await sentTo(last, `${first.url}/?${last.url}/a`), undefined);
  process.env.NETRC = path('two');
  t.equal(await sentTo(last, `${first.url}/?${byName}/a`), basic('you:word'));
  process.env.NETRC = path('none');
  await t.rejects(request(`${first.url}/a`), /none/);
});
