import { listOf, show, type OneOrMany } from '../../lib/base/checks.js';
import { UsageError } from '../../lib/base/errors.js';
import { parseArchiveDate, toTimestamp } from '../../lib/formats/dates.js';
import { webTwins } from './twin.js';

/** The start of a UTC date, of any length: `2005`, `'200510'`, `'2005-10-10'`, `'2005-10-10T12:30'`. */
export type DatePrefix = string | number | Date;

/** A span of crawl dates. Both ends are included, each with all the time that its prefix covers. */
export interface DateRange {
  /** Default: no lower bound. */
  from?: DatePrefix;
  /** Default: no upper bound. */
  to?: DatePrefix;
}

const COMPONENTS = {
  YYYY: [0, 4],
  MM: [4, 6],
  DD: [6, 8],
  YYYYMM: [0, 6],
  YYYYMMDD: [0, 8],
  YYYYMMDDHHMMSS: [0, 14],
} as const;

/** The part of a crawl date that `keepDate` compares, such as `'MM'` for the month in any year. */
export type DateComponent = keyof typeof COMPONENTS;

type TimestampTest = (timestamp: string) => boolean;

export const [
  /**
   * Keeps the records that were crawled on one of these dates, in UTC.
   *
   * | Argument | Keeps |
   * | --- | --- |
   * | `2005`, `'200510'`, `'2005-10-10'`, `'2005-10-10T12:30'` | Dates that begin so |
   * | `{ from: '2005', to: '2006-03' }` | January 2005 to the end of March 2006. Either end may be left out |
   * | A `Date` | That second |
   * | `'10', 'MM'` | Every October. Also `YYYY`, `DD`, `YYYYMM`, `YYYYMMDD` and `YYYYMMDDHHMMSS` |
   *
   * @example
   * ```js
   * await readWarc('crawl/').pipe(keepDate(['2008', { from: '2024-01', to: '2024-06' }]), count());
   * ```
   */
  keepDate,
  /**
   * Drops the records that were crawled on one of these dates. The opposite of `keepDate`.
   *
   * @example
   * ```js
   * await readWarc('crawl/').pipe(discardDate({ to: 2019 }), count());
   * ```
   */
  discardDate,
] = webTwins(
  'Date',
  (_name, dates: OneOrMany<DatePrefix | DateRange>, component?: DateComponent | { component: DateComponent }) => {
    const part = typeof component === 'object' ? (component?.component ?? show(component)) : component;
    const tests = listOf(dates).map((date) => testOf(date, part));
    return ({ timestamp }) => timestamp !== null && tests.some((test) => test(timestamp));
  },
);

function testOf(date: DatePrefix | DateRange, component: string | undefined): TimestampTest {
  const isRange = typeof date === 'object' && date !== null && !(date instanceof Date);
  const { from, to } = isRange ? date : { from: date, to: date };
  if (from === undefined && to === undefined) throw new UsageError(`${show(date)} is no date and has no from or to`);

  const stray = isRange && Object.keys(date).find((key) => key !== 'from' && key !== 'to');
  if (stray) throw new UsageError(`a date range has from and to, not ${stray}`);

  const [start, end] = boundsOf(component);
  const digits = (bound?: DatePrefix): string =>
    bound === undefined ? '' : component ? componentDigits(bound, start, end) : prefixDigits(bound);
  const [least, most] = [digits(from), digits(to)];
  if (least.slice(0, most.length) > most) throw new UsageError(`the dates from ${from} to ${to} run backwards`);
  return (timestamp) =>
    timestamp.slice(start, start + least.length) >= least && timestamp.slice(start, start + most.length) <= most;
}

function boundsOf(component: string = 'YYYYMMDDHHMMSS'): readonly [number, number] {
  const name = String(component).toUpperCase();
  if (Object.hasOwn(COMPONENTS, name)) return COMPONENTS[name as DateComponent];
  throw new UsageError(`${show(component)} is not a date component; use ${Object.keys(COMPONENTS).join(', ')}`);
}

function componentDigits(value: DatePrefix, start: number, end: number): string {
  if (value instanceof Date) return prefixDigits(value).slice(start, end);
  const digits = start === 0 ? prefixDigits(value) : String(value).padStart(2, '0');
  if (digits.length === end - start && isCalendarPrefix('200001'.slice(0, start) + digits)) return digits;
  throw new UsageError(`${show(value)} does not fit the date component`);
}

function prefixDigits(date: DatePrefix): string {
  const text = date instanceof Date ? (toTimestamp(date.getTime()) ?? '') : String(date).trim();
  const parts = /^(\d{4})[-/](\d\d?)(?:[-/](\d\d?)(?:[T ](\d\d)(?::(\d\d)(?::(\d\d)(?:\.\d+)?)?)?Z?)?)?$/i.exec(text);
  const digits = parts ? parts.slice(1).reduce((all, part) => all + (part?.padStart(2, '0') ?? ''), '') : text;
  if (/^\d{1,14}$/.test(digits) && isCalendarPrefix(digits)) return digits;
  const withOffset = /:\d\d(\.\d+)?[+-]\d\d:?\d\d$/.test(text) && toTimestamp(parseArchiveDate(text));
  if (withOffset) return withOffset;
  throw new UsageError(`${show(date)} is not a date; write it year first, as in 2005, 200510 or 2005-10-10`);
}

/** Whether the whole parts of a prefix are on the calendar. */
function isCalendarPrefix(digits: string): boolean {
  const whole = digits.slice(0, digits.length - (digits.length % 2));
  if (whole.length <= 4) return true;
  const full = whole + '00000101000000'.slice(whole.length);
  return toTimestamp(parseArchiveDate(full)) === full;
}
