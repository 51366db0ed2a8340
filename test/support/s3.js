import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { request as forward } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { listen } from './http-server.js';

const SERVER = `
  const [, module, directory, name] = process.argv;
  new (require(module))({ address: '127.0.0.1', port: 0, silent: true, directory, configureBuckets: [{ name }] })
    .run().then(({ port }) => console.log(port));
  process.stdin.on('end', () => process.exit()).resume();`;

/**
 * Starts s3rver with one bucket on loopback, and points this process and its children at it with made-up keys.
 * A proxy in front logs `requests`, and acknowledges aborted uploads, which s3rver does not know.
 * `faultOf(request)` may give `{ status, code }` or `{ dropAfter }`; `pageSize` shortens the pages of listings.
 */
export async function startS3(t, { bucket = 'bucket', pageSize } = {}) {
  const directory = mkdtempSync(join(tmpdir(), 'warcflow-s3-'));
  const module = fileURLToPath(import.meta.resolve('s3rver'));
  // Its continuation tokens use DES.
  const child = spawn(process.execPath, ['--openssl-legacy-provider', '-e', SERVER, module, directory, bucket], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  t.teardown(async () => {
    child.stdin.end();
    await once(child, 'exit');
    rmSync(directory, { recursive: true, force: true });
  });
  const port = Number(String(await once(child.stdout, 'data')));

  const s3 = { url: `s3://${bucket}`, requests: [], faultOf: () => {} };
  s3.endpoint = await listen(t, (request, response) => {
    const { method, url, headers } = request;
    s3.requests.push(`${method} ${url}`);
    const { status, code, dropAfter } = s3.faultOf(request) || {};
    if (status) {
      return request.resume().on('end', () => response.writeHead(status).end(`<Error><Code>${code}</Code></Error>`));
    }
    if (method === 'DELETE' && url.includes('uploadId=')) return response.writeHead(204).end();
    const path = pageSize && url.includes('list-type=2') ? `${url}&max-keys=${pageSize}` : url;
    const inner = forward({ host: '127.0.0.1', port, method, path, headers, agent: false }, async (answer) => {
      const body = Buffer.concat(await answer.toArray());
      response.writeHead(answer.statusCode, answer.headers);
      if (body.length > dropAfter) response.write(body.subarray(0, dropAfter), () => response.socket?.end());
      else response.end(body);
    });
    request.pipe(inner.on('error', () => response.destroy()));
  });

  for (const name of Object.keys(process.env)) if (name.startsWith('AWS_')) delete process.env[name];
  Object.assign(process.env, {
    AWS_ENDPOINT_URL: s3.endpoint,
    AWS_ACCESS_KEY_ID: 'S3RVER',
    AWS_SECRET_ACCESS_KEY: 'S3RVER',
    AWS_EC2_METADATA_DISABLED: 'true',
    AWS_CONFIG_FILE: join(directory, 'none'),
    AWS_SHARED_CREDENTIALS_FILE: join(directory, 'none'),
  });
  s3.put = async (key, body) => {
    const path = key.split('/').map(encodeURIComponent).join('/');
    const answer = await fetch(`http://127.0.0.1:${port}/${bucket}/${path}`, { method: 'PUT', body });
    if (!answer.ok) throw new Error(await answer.text());
  };
  return s3;
}
