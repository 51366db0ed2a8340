import { finished, PassThrough, Readable } from 'node:stream';

/**
 * A reader destroys its stream when it stops early. For a request that a server got, that would cut the connection
 * before the handler can answer. So the reader gets a stream of its own, and the rest of the body is passed over.
 */
export function keepingConnection(stream: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
  const isRequest = stream instanceof Readable && 'method' in stream && typeof stream.method === 'string';
  if (!isRequest) return stream;
  // In object mode, text from a request with an encoding stays text, and is refused as such.
  const body = new PassThrough({ objectMode: true, highWaterMark: 1 });
  body.on('error', () => {}).on('close', () => stream.unpipe(body).resume());
  finished(stream, { writable: false }, (error) => error && body.destroy(error));
  return stream.pipe(body);
}
