import type { MaybePromise } from '../../lib/base/async.js';
import type { StepContext } from '../../lib/plan/context.js';
import { catching } from '../../lib/record/enriching.js';
import { digestKey } from '../../lib/record/payload-digest.js';
import { WebRecord } from '../../lib/record/web-record.js';
import { languageOf } from '../filters/languages.js';

type Key = string | number | null;

/** From a timestamp of 14 digits. A month, day or hour is written as `partitionBy` writes it. */
export const DATE_KEYS = {
  year: (timestamp: string): string => timestamp.slice(0, 4),
  month: (timestamp: string): string => `${timestamp.slice(0, 4)}-${timestamp.slice(4, 6)}`,
  day: (timestamp: string): string => timestamp.replace(/^(.{4})(..)(..).*/, '$1-$2-$3'),
  hour: (timestamp: string): string => timestamp.replace(/^(.{4})(..)(..)(..).*/, '$1-$2-$3T$4'),
  date: (timestamp: string): string => timestamp.slice(0, 8),
};

/** What captures are counted or told apart by. Null stands for a capture that has no such value. */
export const CAPTURE_KEYS = {
  domain: (record) => record.domain || null,
  host: (record) => record.host || null,
  url: (record) => record.url || null,
  mime: (record) => record.mime,
  status: (record) => record.status,
  language: (record, context) => languageOf(record, 'language', context),
  year: ({ timestamp }) => timestamp && DATE_KEYS.year(timestamp),
  month: ({ timestamp }) => timestamp && DATE_KEYS.month(timestamp),
  day: ({ timestamp }) => timestamp && DATE_KEYS.day(timestamp),
  hour: ({ timestamp }) => timestamp && DATE_KEYS.hour(timestamp),
  date: ({ timestamp }) => timestamp && DATE_KEYS.date(timestamp),
  digest: (record, context) =>
    catching(
      'digest',
      record,
      context,
      () => digestKey(record.body),
      () => null,
    ),
} satisfies Record<string, (record: WebRecord, context: StepContext) => MaybePromise<Key>>;

/** A key that `countCaptures` can count by. */
export type CaptureKey = keyof typeof CAPTURE_KEYS;
