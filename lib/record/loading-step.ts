import { setMaxListeners } from 'node:events';
import type { Pending } from '../base/async.js';
import { codeOf, messageOf } from '../base/errors.js';
import type { StepContext } from '../plan/context.js';
import type { Emit, Step } from '../plan/nodes.js';
import { GUESSED_LENGTH } from './fetch-records.js';
import { RecordBody } from './record-body.js';
import { WebRecord, type AnyWebRecord } from './web-record.js';

/** The first window is small, so that `take(1)` fetches little. */
const FIRST_WINDOW = 4;
const LARGEST_WINDOW = 1024;
/** Of stored bytes, which unpack to several times as many. */
const WINDOW_BYTES = 2 << 20;

interface LoadingOptions {
  optional?: boolean;
  /** Which records to fetch. Default: all. */
  wanted?(record: AnyWebRecord): boolean;
  /** Whether a record that could not be fetched goes on as it is. */
  excuses?(record: AnyWebRecord, failure: unknown): boolean;
}

/**
 * Fetches the payloads of records that lack them, a window at a time and one window ahead, and keeps the order.
 * A record whose location leads nowhere is reported as damage and dropped, unless loading is `optional`.
 */
export function loadingStep<T>(
  emit: Emit<T>,
  context: StepContext,
  { optional = false, wanted, excuses }: LoadingOptions = {},
): Step<T> {
  let filling: T[] = [];
  let bytes = 0;
  let size = FIRST_WINDOW;
  let fetching: [T, Promise<unknown> | undefined][] = [];
  // What was fetched ahead must not outlive a task that stops early.
  const ended = new AbortController();
  const signal = AbortSignal.any([context.signal, ended.signal]);
  setMaxListeners(0, signal);
  context.defer(() => ended.abort());
  const needsLoading = (item: T): item is T & AnyWebRecord =>
    item instanceof WebRecord && !item.body.loaded && (wanted?.(item) ?? true);

  const advance = async (): Promise<void> => {
    const ready = fetching;
    RecordBody.loadTogether(
      filling.filter(needsLoading).map((record) => record.body),
      context,
      signal,
    );
    fetching = filling.map((item) => [item, needsLoading(item) ? failureOf(item.body) : undefined]);
    [filling, bytes, size] = [[], 0, Math.min(size * 2, LARGEST_WINDOW)];
    for (const [item, outcome] of ready) {
      if (context.stopped) return;
      const failure = outcome && (await outcome);
      if (failure === undefined || optional || excuses?.(item as AnyWebRecord, failure))
        await context.onBehalfOf(item, () => emit(item));
      else context.onBehalfOf(item, () => report(item as AnyWebRecord, failure, context));
    }
  };

  return {
    push(item): Pending {
      const isUnloaded = needsLoading(item);
      if (!isUnloaded && filling.length + fetching.length === 0) return emit(item);
      if (isUnloaded) bytes += item.location.length ?? GUESSED_LENGTH;
      if (filling.push(item) >= size || bytes >= WINDOW_BYTES) return advance();
    },
    async end() {
      while (filling.length + fetching.length > 0 && !context.stopped) await advance();
    },
  };
}

async function failureOf(body: RecordBody): Promise<unknown> {
  try {
    await body.load();
    return undefined;
  } catch (error) {
    return error;
  }
}

function report({ location: { file, offset } }: AnyWebRecord, error: unknown, context: StepContext): void {
  if (codeOf(error) !== 'NO_RECORD') return context.fail(error);
  context.damage({
    file,
    offset: offset ?? 0,
    cause: messageOf(error).replace(`${file} has `, 'there is ').replace(` at offset ${offset}`, ''),
  });
}
