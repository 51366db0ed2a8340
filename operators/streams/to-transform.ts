import { Duplex } from 'node:stream';
import { Channel } from '../../lib/base/channel.js';
import { UsageError } from '../../lib/base/errors.js';
import { Dataset, type Operator } from '../../lib/plan/dataset.js';
import { defineSource } from '../../lib/plan/define.js';

/**
 * Makes an object-mode stream of operators, for `stream.pipeline` or `pipe`.
 *
 * @example
 * ```js
 * import { Readable } from 'node:stream';
 *
 * await Readable.from([1, 2]).pipe(toTransform(map((n) => n * 10))).toArray(); // => [10, 20]
 * ```
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- Node streams carry no item type
export function toTransform(...operators: Operator<any, any>[]): Duplex {
  const written = new Channel<unknown>();
  const input = defineSource<unknown, null>({
    name: 'toTransform',
    list: () => [{ data: null, live: true }],
    async *read() {
      for await (const item of written) yield [item];
    },
  });
  const result = operators.reduce((dataset: Dataset<unknown>, operator) => dataset.pipe(operator), input);
  if (!(result instanceof Dataset)) throw new UsageError('toTransform takes operators, not sinks or actions');
  const output = result.toReadable();

  const duplex = new Duplex({
    objectMode: true,
    write(item, _encoding, callback): void {
      const pending = written.push(item);
      if (pending) void pending.then(() => callback());
      // Taking dropped items at once would let a synchronous writer keep the failure or the end from ever arriving.
      else if (written.isAbandoned) setImmediate(callback);
      else callback();
    },
    final(callback): void {
      written.end();
      callback();
    },
    read: () => void output.resume(),
    destroy(error, callback): void {
      written.abandon();
      if (output.closed) return callback(error);
      output.once('close', () => callback(error)).destroy();
    },
  });
  output.on('data', (item) => duplex.push(item) || output.pause());
  output.on('end', () => (written.abandon(), duplex.push(null)));
  output.on('error', (error) => duplex.destroy(error));
  return duplex;
}
