import { answer, type Handler } from './serve.js';
import type { IngestStatus } from './status.js';

type Figure = Exclude<keyof IngestStatus, 'paused' | 'failing' | 'funnel'>;

const METRICS: Record<Figure, [name: string, help: string]> = {
  records: ['records_total', 'Records read and committed.'],
  bytes: ['bytes_total', 'Bytes of input read and committed.'],
  rows: ['rows_total', 'Items that sinks have written, other than rejects.'],
  rejects: ['rejects_total', 'Rejected items that sinks have written.'],
  batches: ['batches_total', 'Batches committed.'],
  parts: ['parts_total', 'Output parts published.'],
  damaged: ['damage_total', 'Places where damaged input was skipped.'],
  setAside: ['set_aside_total', 'Records set aside since they crash, hang or fail the job.'],
  late: ['late_records_total', 'Records that came behind the watermark.'],
  duplicates: ['duplicates_total', 'Records dropped as duplicates.'],
  lagBytes: ['lag_bytes', 'Input noticed and not yet committed.'],
  lagSeconds: ['lag_seconds', 'Age of the oldest input that is not yet committed.'],
  stateBytes: ['state_size_bytes', 'Size of the state file.'],
  spoolBytes: ['spool_size_bytes', 'Size of what pipes and uploads have brought and no batch has taken.'],
  openBytes: ['open_parts_size_bytes', 'Size of the committed rows that wait in open parts.'],
  waiting: ['waiting_records', 'Records that wait for another try, as in an outage.'],
  stillSetAside: ['set_aside_records', 'Records set aside since the start that have not arrived since.'],
};

/** Answers `/healthz` and `/metrics`. */
export async function metricsHandler(statusOf: () => IngestStatus): Promise<Handler> {
  const { Counter, Gauge, Registry } = await import('prom-client');
  // Made anew for each request, since the figures are kept elsewhere.
  const render = (status: IngestStatus): Promise<string> => {
    const registers = [new Registry()];
    const add = (name: string, help: string, value: number): void =>
      new (name.endsWith('_total') ? Counter : Gauge)({ name, help, registers }).inc(value);
    for (const [figure, [name, help]] of Object.entries(METRICS))
      add(`warcflow_${name}`, help, status[figure as Figure]);
    add('warcflow_paused', '1 while the daemon waits to try a batch again.', status.paused ? 1 : 0);
    add('warcflow_failing', '1 while so many records fail that it looks like an outage.', status.failing ? 1 : 0);
    const { rss, heapUsed } = process.memoryUsage();
    add('process_resident_memory_bytes', 'Resident memory of the daemon, without its workers.', rss);
    add('nodejs_heap_size_used_bytes', 'Heap in use in the daemon.', heapUsed);
    return registers[0].metrics();
  };
  return (request, response) => {
    const path = request.url?.split('?')[0];
    const status = statusOf();
    if (path === '/metrics') {
      const headers = { 'Content-Type': Registry.PROMETHEUS_CONTENT_TYPE };
      void render(status).then((text) => response.writeHead(200, headers).end(text));
    } else if (path !== '/healthz') answer(response, 404, { error: 'there are /healthz and /metrics' });
    else if (status.paused) answer(response, 503, { status: 'paused', reason: status.paused });
    else if (status.failing) answer(response, 503, { status: 'failing', reason: status.failing });
    else answer(response, 200, { status: 'ok' });
  };
}
