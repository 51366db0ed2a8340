import type { Agent, ClientRequest, IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { isHttp, publicName } from '../base/address.js';
import { isPassing, isPassingStatus } from '../base/error-kinds.js';
import { codeOf, messageOf, UsageError } from '../base/errors.js';
import { authorizationIn, bareHost, basicAuthorization, proxyFor, proxyHeaders, tunnelAgent } from './http-proxy.js';
import { netrcLogin } from './netrc.js';
import { noteAnswer, serverOf } from './patience.js';
import { chunksOf, silence } from './response-body.js';
import { PassingFailure, RemoteError, retryAfterOf, retrySettings, withRetries, type Patience } from './retry.js';

export interface RequestOptions {
  headers?: Record<string, string>;
  method?: 'GET' | 'HEAD';
  signal?: AbortSignal;
  /** Says that a response is the answer as it stands, be it a redirect or an error, as in a replayed capture. */
  accept?(status: number, headers: IncomingHttpHeaders): boolean;
  /** Awaited before every request that is sent, retries and redirects included. */
  pace?(): Promise<void>;
  /** How long the service may usually be silent. */
  idleMs?: number;
  /** The pause that the service wants after a 429, if it sends no Retry-After. */
  rateLimitPauseMs?: number;
}

export interface WholeRequestOptions extends RequestOptions, Pick<Patience, 'isSpell'> {
  maxBytes?: number;
  /** Throws a PassingFailure for a response that is to be asked for again, whatever its status. */
  check?(response: HttpResponse): void;
}

interface HttpHead {
  /** After redirects. */
  url: string;
  status: number;
  statusText: string;
  headers: IncomingHttpHeaders;
  rawHeaders: string[];
}

export interface HttpResponse extends HttpHead {
  /** As sent: Content-Encoding is not undone. */
  body: Buffer;
}

export interface OpenResponse extends HttpHead {
  stream: IncomingMessage;
}

const MOST_REDIRECTS = 10;
const REDIRECTS = [301, 302, 303, 307, 308];
const MOST_BODY_BYTES = 1 << 30;
/** Few idle sockets are kept, and not for long: a server may never close them. The timeout ends no busy one. */
const AGENT_OPTIONS = { keepAlive: true, maxFreeSockets: 32, timeout: 30_000 };
const agents = new Map<string, Agent>();

/** Fetches a whole response, and tries again if it breaks off. A status other than 2xx is an error unless accepted. */
export function request(url: string | URL, options: WholeRequestOptions = {}): Promise<HttpResponse> {
  const patience = { server: serverOf(String(url)), isSpell: options.isSpell };
  return withRetries(`read ${publicName(String(url))}`, options.signal, () => requestWholeOnce(url, options), patience);
}

export async function requestWholeOnce(url: string | URL, options: WholeRequestOptions): Promise<HttpResponse> {
  const { maxBytes = MOST_BODY_BYTES, idleMs } = options;
  const { stream, ...head } = await requestOnce(url, options);
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of chunksOf(stream, idleMs)) {
    size += chunk.length;
    if (size > maxBytes) {
      throw new RemoteError('LIMIT', `cannot read ${publicName(String(url))}: the answer is over ${maxBytes} bytes`);
    }
    chunks.push(chunk);
  }
  const response = { ...head, body: Buffer.concat(chunks) };
  options.check?.(response);
  return response;
}

/** One try, with its redirects. The caller reads or destroys the stream. */
export async function requestOnce(address: string | URL, options: RequestOptions): Promise<OpenResponse> {
  const name = publicName(String(address));
  const refuse = (reason: string, status?: number): RemoteError =>
    new RemoteError(
      status === 404 || status === 410 ? 'NOT_FOUND' : 'REMOTE',
      `cannot read ${name}: ${reason}`,
      status,
    );
  if (!isHttp(String(address)) || !URL.canParse(String(address))) throw new UsageError(`${name} is not a valid URL`);
  const first = new URL(address);
  let url = first;
  const sent: Record<string, string> = { 'user-agent': 'warcflow', 'accept-encoding': 'identity' };
  for (const [header, value] of Object.entries(options.headers ?? {})) sent[header.toLowerCase()] = value;

  for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
    await options.pace?.();
    const proxy = proxyFor(url);
    const via = proxy ? ` through the proxy ${proxy.host}` : '';
    const authorization = authorizationFor(url, first);
    const stream = await send(url, proxy, { ...(authorization && { authorization }), ...sent }, options).catch(
      (error: unknown) => {
        options.signal?.throwIfAborted();
        if (error instanceof PassingFailure) throw error;
        const code = codeOf(error);
        throw isPassing(error)
          ? new PassingFailure(`the connection failed${via} (${code})`)
          : refuse(messageOf(error) + via);
      },
    );
    const { statusCode: status = 0, statusMessage: statusText = '', headers, rawHeaders } = stream;
    if ((status >= 200 && status < 300) || options.accept?.(status, headers)) {
      if (!isPassingStatus(status)) noteAnswer(first.origin);
      return { url: url.href, status, statusText, headers, rawHeaders, stream };
    }
    discard(stream);
    const answer = `the server answered ${status} ${statusText}`.trim() + via;
    if (isPassingStatus(status)) {
      const isRateLimit = status === 429 && options.rateLimitPauseMs !== undefined && retrySettings().isPolite;
      // Only a live service asks for a slower pace, so the address is right.
      if (status === 429 || 'retry-after' in headers || /^slow ?down$/i.test(statusText)) noteAnswer(first.origin);
      const retryAfterMs = retryAfterOf(headers) ?? (isRateLimit ? options.rateLimitPauseMs : undefined);
      throw new PassingFailure(answer, { status, retryAfterMs });
    }
    if (!REDIRECTS.includes(status) || !headers.location) throw refuse(answer, status);

    // Node gives a header's bytes as Latin-1, and servers send raw UTF-8 here.
    const location = headers.location.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16)}`);
    const next = URL.canParse(location, url.href) ? new URL(location, url) : undefined;
    if (!next || !isHttp(next.href)) throw refuse('it redirects to something other than an HTTP address');
    if (next.origin !== url.origin) {
      delete sent.authorization;
      delete sent.cookie;
    } else if (!next.username) {
      next.username = url.username;
      next.password = url.password;
    }
    url = next;
  }
  throw refuse(`it redirects more than ${MOST_REDIRECTS} times`);
}

/** After a redirect, a host gets only its own login. Another port is another service, and HTTPS is never left. */
function authorizationFor(url: URL, first: URL): string | undefined {
  const own = authorizationIn(url);
  if (own) return own;
  const isUpgrade = first.protocol === 'http:' && url.protocol === 'https:' && !first.port && !url.port;
  const isOtherPort = url.hostname === first.hostname && url.origin !== first.origin && !isUpgrade;
  if (isOtherPort || (first.protocol === 'https:' && url.protocol === 'http:')) return undefined;
  const { login, password } = netrcLogin(bareHost(url)) ?? {};
  return login || password ? basicAuthorization(login ?? '', password ?? '') : undefined;
}

/** Lets go of a response, and keeps its connection if all of it has come. */
function discard(stream: IncomingMessage): void {
  stream.resume();
  setImmediate(() => stream.complete || stream.destroy());
}

function start(url: URL, proxy: URL | undefined, headers: Record<string, string>, method?: string): ClientRequest {
  const tunnel = url.protocol === 'https:' ? proxy : undefined;
  const forwarder = tunnel ? undefined : proxy;
  const { protocol, origin } = forwarder ?? url;
  const client = protocol === 'https:' ? process.getBuiltinModule('node:https') : process.getBuiltinModule('node:http');
  const route = tunnel?.href ?? protocol;
  // An agent's idle sockets do not keep the process alive.
  if (!agents.has(route))
    agents.set(route, tunnel ? tunnelAgent(tunnel, AGENT_OPTIONS) : new client.Agent(AGENT_OPTIONS));
  return client.request(origin, {
    method,
    path: (forwarder ? url.origin : '') + url.pathname + url.search,
    headers: forwarder ? { ...headers, host: url.host, ...proxyHeaders(forwarder) } : headers,
    // Node would take the name in the certificate from the Host header.
    ...(forwarder && { servername: /^[\d.]+$|:/.test(forwarder.hostname) ? '' : forwarder.hostname }),
    agent: agents.get(route),
    maxHeaderSize: 1 << 20,
  });
}

function send(
  url: URL,
  proxy: URL | undefined,
  headers: Record<string, string>,
  { method, signal, idleMs: usualIdleMs }: RequestOptions,
): Promise<IncomingMessage> {
  const { idleMs } = retrySettings(usualIdleMs);
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    let answered: IncomingMessage | undefined;
    const outgoing = start(url, proxy, headers, method);
    const stop = (error: Error): void => {
      (answered ?? outgoing).destroy(error);
      // A request that waits for its tunnel has no socket yet, and would not report it.
      reject(error);
    };
    const abort = (): void => stop(new Error('aborted'));
    const timer = setTimeout(() => setImmediate(() => answered || stop(silence(idleMs))), idleMs);
    signal?.addEventListener('abort', abort);
    outgoing.on('error', reject);
    outgoing.on('close', () => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', abort);
    });
    outgoing.on('response', (response) => {
      clearTimeout(timer);
      // The stream keeps an error for its reader.
      resolve((answered = response.on('error', () => {})));
    });
    outgoing.end();
  });
}
