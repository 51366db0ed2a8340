import { codeOf } from '../../base/errors.js';
import type { LackedField } from '../../formats/cdx/parse-entry.js';
import type { StepContext } from '../../plan/context.js';
import type { Operator } from '../../plan/dataset.js';
import { defineOperator } from '../../plan/define.js';
import type { Step } from '../../plan/nodes.js';
import { loadingStep } from '../loading-step.js';
import { LACKED_FIELD } from '../record-body.js';
import { replayOf } from '../wayback/replay.js';
import type { AnyWebRecord } from '../web-record.js';
import { isNowhere } from './archive-places.js';

/** The properties of a record that come from each field of an index. */
const SOURCES = new Map<PropertyKey, LackedField | 'body'>([
  ...['url', 'surtUrl', 'host', 'domain'].map((name) => [name, 'url'] as const),
  ...['date', 'time', 'timestamp'].map((name) => [name, 'time'] as const),
  ['mime', 'mime'],
  ['status', 'status'],
  ['hasBody', 'body'],
]);

/**
 * Puts before `step` the fetching of those records whose index lacks something that `look` reads. `look` is tried on
 * them first, so it must have no effect. What an index does say still decides without a request.
 */
export function askingTheRecord<R>(look: (record: R) => unknown, step: Step<R>, context: StepContext): Step<R> {
  let hasWarned = false;
  const missing = new Set<string | undefined>();
  const warnOf = ({ warcHeaders, type, place }: AnyWebRecord): void => {
    const lacked = warcHeaders.get(LACKED_FIELD)!.replaceAll(' ', ' or ');
    const subject = type === 'revisit' ? `the revisit in ${place}` : place;
    if (!hasWarned) context.warn(`the index gives no ${lacked} for ${subject}, and no archive is at hand to ask`);
    hasWarned = true;
  };
  // That a remote archive is missing shows only on asking, and most indexes hold some revisits.
  const excuses = (record: AnyWebRecord, failure: unknown): boolean => {
    if (record.type !== 'revisit' || codeOf(failure) !== 'NO_ARCHIVE') return false;
    missing.add(record.body.path);
    warnOf(record);
    return true;
  };
  const wanted = (record: AnyWebRecord): boolean => {
    const lacked = record.body.isFromIndex && record.warcHeaders.get(LACKED_FIELD);
    if (!lacked) return false;
    let isNeeded = false;
    const get = (target: AnyWebRecord, name: PropertyKey): unknown => {
      isNeeded ||= SOURCES.has(name) && lacked.includes(SOURCES.get(name)!);
      const value: unknown = Reflect.get(target, name);
      return typeof value === 'function' ? value.bind(target) : value;
    };
    look(new Proxy(record, { get }) as R);
    if (!isNeeded || (canAsk(record) && !missing.has(record.body.path))) return isNeeded;
    warnOf(record);
    return false;
  };
  return loadingStep(step.push, context, { wanted, excuses });
}

/** An index is of use without its archives, and leaves out the type of the odd record that has none. */
function canAsk({ body: { path }, location, type, mime, status }: AnyWebRecord): boolean {
  if (path === undefined || (location.offset === null && !replayOf(path))) return false;
  return (type !== 'revisit' && mime === null && status === null) || !isNowhere(path);
}

/** Whether it is a revisit of which its index already tells that it has no body. */
export const isListedWithoutBody = ({ body, type }: AnyWebRecord): boolean =>
  type === 'revisit' && body.isFromIndex && !replayOf(body.path);

/** Fetches the records whose index lacks what this property comes from. */
export function loadIfIndexLacks<R extends AnyWebRecord>(property: string): Operator<R> {
  if (!SOURCES.has(property)) return (records) => records;
  return defineOperator<R>({
    name: 'loadIfIndexLacks',
    params: [property],
    transient: true,
    open: (emit, context) => askingTheRecord((record: R) => record[property as keyof R], { push: emit }, context),
  });
}
