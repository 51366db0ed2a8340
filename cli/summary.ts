import { funnelOf, type Funnel, type Progress } from '../index.js';
import {
  CAUGHT_EXCEPTIONS,
  MASKED,
  MISLABELLED_BODIES,
  NOT_COMPARED,
  NOT_MASKED,
  OTHER_TYPES,
  PARTIAL_CAPTURES,
  RESOLVED_REVISITS,
  UNCHECKED_DIGESTS,
  UNRESOLVED_REVISITS,
  WITH_REQUESTS,
  WITHOUT_URL,
} from '../lib/base/counters.js';
import { formatSize } from '../lib/base/size.js';
import { counted, grouped } from '../lib/base/wording.js';
import { MENDED } from '../lib/base/xml-counters.js';
import { formatDuration } from './progress-bar.js';

const LACKING = {
  [WITHOUT_URL]: 'without a URL, which no list can name',
  [NOT_COMPARED]: 'without text, not compared with others',
  [NOT_MASKED]: 'without text, not masked',
};

/** The closing lines of a command. They account for every record that was read. */
export function summaryLines(progress: Progress, seconds: number, outcome: string | undefined): string[] {
  const { records, bytesRead, dropped, damaged, counters, tasksReused, totalTasks } = progress;
  const otherTypes = counters[OTHER_TYPES] ?? 0;
  const size = bytesRead > 0 ? ` (${formatSize(bytesRead)})` : '';
  const lines = [`read ${counted(records + otherTypes, 'record')}${size} in ${formatDuration(seconds)}`];
  if (tasksReused > 0) lines.push(`  resumed: reused ${tasksReused} of ${counted(totalTasks, 'task')}`);
  if (otherTypes > 0) lines.push(`  captures only: dropped ${counted(otherTypes, 'record')} of other types`);
  const { [RESOLVED_REVISITS]: resolved = 0, [UNRESOLVED_REVISITS]: unresolved = 0 } = counters;
  if (resolved + unresolved > 0) lines.push(`  revisits: ${resolved} resolved, ${unresolved} unresolved`);
  const funnel = funnelOf(progress);
  for (const { filter, count, reasons = {} } of dropped) {
    if (funnel?.steps.some(({ step }) => step === filter)) continue;
    lines.push(`  ${filter}: dropped ${counted(count, 'record')}`, ...Object.entries(reasons).map(reasonLine));
  }
  const lostBetween = (before: string, after: string): number => (counters[before] ?? 0) - (counters[after] ?? 0);
  const surplus = lostBetween(WITH_REQUESTS.capturesChosen, WITH_REQUESTS.capturesKept);
  if (surplus > 0) lines.push(`  --limit: dropped ${counted(surplus, 'record')}`);
  const unowned = lostBetween(WITH_REQUESTS.requestsRead, WITH_REQUESTS.requestsKept);
  if (unowned > 0) lines.push(`  requests and metadata without a kept capture: dropped ${counted(unowned, 'record')}`);
  const failed = counters[CAUGHT_EXCEPTIONS];
  if (failed) lines.push(`  ${counted(failed, 'error')} in reading or enriching single records; see the warnings`);
  const mislabelled = counters[MISLABELLED_BODIES];
  if (mislabelled) {
    const payloads = counted(mislabelled, 'payload');
    lines.push(`  ${payloads} not in the coding that the headers claim: read as stored, so no byte was lost`);
  }
  const { [PARTIAL_CAPTURES]: partial, [UNCHECKED_DIGESTS]: unchecked } = counters;
  if (partial) lines.push(`  ${counted(partial, 'capture')} truncated, with only a part of the payload`);
  if (unchecked)
    lines.push(`  ${counted(unchecked, 'digest')} unchecked: unknown algorithm, or not of the stored bytes`);
  const mends = Object.entries(counters).filter(([name]) => name.startsWith(MENDED));
  for (const [name, count] of mends.sort()) lines.push(`  mended ${name.slice(MENDED.length)}: ${grouped(count)}`);
  if (damaged > 0) lines.push(`  damaged input in ${counted(damaged, 'place')}`);
  if (funnel) lines.push(...funnelLines(funnel));
  const [emails, ipv4, ipv6] = Object.values(MASKED).map((name) => counters[name]);
  if ((emails ?? ipv4 ?? ipv6) !== undefined) {
    const addresses = counted((ipv4 ?? 0) + (ipv6 ?? 0), 'IP address', 'IP addresses');
    lines.push(`  pii: masked ${counted(emails ?? 0, 'e-mail address', 'e-mail addresses')} and ${addresses}`);
  }
  for (const [name, fate] of Object.entries(LACKING)) {
    if (counters[name]) lines.push(`  ${counted(counters[name], 'row')} ${fate}`);
  }
  return outcome ? [...lines, outcome] : lines;
}

const reasonLine = ([reason, count]: [string, number]): string => `    ${reason}: ${grouped(count)}`;

function funnelLines({ documents, steps }: Funnel): string[] {
  return [
    `${counted(documents, 'document')} went in`,
    ...steps.flatMap(({ step, dropped, left, reasons }) => [
      `  ${step}: dropped ${grouped(dropped)}, leaving ${grouped(left)}`,
      ...reasons.map(reasonLine),
    ]),
  ];
}

export function wrote(rows: number, output: string, noun: string = 'row'): string {
  return `wrote ${counted(rows, noun)}${output === '-' ? '' : ` to ${output}`}`;
}
