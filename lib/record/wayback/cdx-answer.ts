import { publicName } from '../../base/address.js';
import { WarcflowError } from '../../base/errors.js';
import { kindOfSource, kindOfText, type FileKind } from '../../formats/cdx/parse-opening.js';
import { LineReader } from '../../formats/text/line-reader.js';
import type { TaskContext } from '../../plan/context.js';
import { readAt, type ByteSource } from '../../storage/byte-source.js';
import { requestOnce, type OpenResponse } from '../../storage/http-request.js';
import { awaitTurn } from '../../storage/pace.js';
import { serverOf } from '../../storage/patience.js';
import { chunksOf } from '../../storage/response-body.js';
import { PassingFailure, withRetries } from '../../storage/retry.js';
import { spooledSource } from '../../storage/spooled-source.js';
import { RATE_LIMIT_PAUSE_MS } from './servers.js';
import { isOutageNotice, ownPageFailure } from './stand-in.js';

/** What a listing needs of the task or the run that asks for it. */
export type Listing = Pick<TaskContext, 'signal' | 'settings' | 'defer' | 'damage' | 'warn'>;

export interface IndexLines {
  /** The query, for messages. */
  name: string;
  lines: string[];
  /** How many lines of the answer came before these. */
  before: number;
}

/** The Internet Archive can search for a minute before its first byte. */
const IDLE_MS = 120_000;
const OPENING_SIZE = 16 << 10;

/** Asks one CDX server, at its pace. */
export class CdxClient {
  private hasListed = false;

  constructor(
    private readonly gapMs: number,
    private readonly task: Listing,
  ) {}

  /** The lines of an answer. It is first fetched whole, since a server would not wait for a slow pipeline. */
  async *lines(query: URL): AsyncGenerator<IndexLines> {
    const { task } = this;
    const name = nameOf(query);
    const source = await this.ask(query, async (response) => {
      if (response.status < 300) return this.fetchListing(name, response);
      const text = await openingOf(response);
      // This is how pywb gives an empty result.
      if (response.status === 404 && /no captures found/i.test(text)) return undefined;
      throw refusalOf(name, response.status, text);
    });
    this.hasListed = true;
    if (!source) return;
    task.defer(() => source.close());
    const reader = new LineReader(source, {
      limits: task.settings.limits,
      onDamage: (damage) => task.damage(damage),
      onWarning: (message) => task.warn(message),
    });
    let before = 0;
    for await (const { lines } of reader.batches()) {
      yield { name, lines, before };
      before += lines.length;
    }
    await source.close();
  }

  /** How an answer begins. Undefined if the server refuses the question, and empty if it finds nothing. */
  opening(query: URL): Promise<string | undefined> {
    return this.ask(query, async (response) => {
      const { status } = response;
      const text = await openingOf(response);
      if (status === 500) throw refusalOf(nameOf(query), status, text);
      // A count of pages is a number or JSON.
      const isCount = /^\s*(\d+\s*$|\{[^}]*"pages")/.test(text);
      if (status < 300 && !isCount && !isListing(kindOfText(text), text)) throw ownPageFailure(status, 'index lines');
      return status < 300 ? text : status === 404 ? '' : undefined;
    });
  }

  /** A server that is down may answer 200 with a notice. One that has never listed may be the wrong one. */
  private async fetchListing(name: string, { status, stream }: OpenResponse): Promise<ByteSource> {
    const source = await spooledSource(name, chunksOf(stream, IDLE_MS), this.task.settings.spillDir);
    try {
      const text = String(await readAt(source, 0, OPENING_SIZE));
      if (isListing(await kindOfSource(source), text)) return source;
      if (this.hasListed || isOutageNotice(text)) throw ownPageFailure(status, 'index lines');
      throw new WarcflowError('REMOTE', `${name} did not answer with index lines; check the server option`);
    } catch (error) {
      await source.close();
      throw error;
    }
  }

  private ask<T>(query: URL, read: (response: OpenResponse) => Promise<T>): Promise<T> {
    const { signal } = this.task;
    const options = {
      signal,
      idleMs: IDLE_MS,
      rateLimitPauseMs: RATE_LIMIT_PAUSE_MS,
      pace: () => awaitTurn(`cdx ${query.origin}`, this.gapMs, signal),
      accept: (status: number) => [400, 404, 500].includes(status),
    };
    const once = async (): Promise<T> => read(await requestOnce(query, options));
    return withRetries(`read ${nameOf(query)}`, signal, once, { server: serverOf(query.href) });
  }
}

function isListing(kind: FileKind, text: string): boolean {
  if (kind === 'index') return true;
  // Filters can leave nothing of an answer but its resumption key.
  return (kind === 'empty' || /^\s*\n[^\s<]+\s*$/.test(text)) && !isOutageNotice(text);
}

/** The server takes dates only with an exact URL, as older versions of OutbackCDX do. */
export class DatesRefused extends WarcflowError {}

function refusalOf(name: string, status: number, text: string): Error {
  if (/from=.*only implemented for exact/.test(text)) return new DatesRefused('REMOTE', `${name} takes no dates`);
  if (status === 500) return new PassingFailure('the server answered 500', { status });
  if (status === 404) {
    return new WarcflowError('NOT_FOUND', `${name} is not a CDX server: it answered 404; check the server option`);
  }
  const reason = /^[^<\n]{1,200}/.exec(text.trim())?.[0];
  return new WarcflowError(
    'REMOTE',
    `cannot read ${name}: the server answered ${status}${reason ? `: ${reason}` : ''}`,
  );
}

/** Our own parameters are left out, since one of them has the name of a secret and would hide the rest. */
function nameOf(query: URL): string {
  const shown = new URL(query);
  for (const name of ['showResumeKey', 'resumeKey', 'limit']) shown.searchParams.delete(name);
  const key = query.searchParams.get('resumeKey');
  return publicName(shown.href) + (key === null ? '' : ` (from ${key})`);
}

async function openingOf({ stream }: OpenResponse): Promise<string> {
  let text = '';
  for await (const chunk of chunksOf(stream, IDLE_MS)) if ((text += chunk.toString()).length >= OPENING_SIZE) break;
  return text;
}
