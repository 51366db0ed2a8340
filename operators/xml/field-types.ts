import { parseArchiveDate } from '../../lib/formats/dates.js';

/** The types that a field of `xmlRows` can have besides text, by their names in a Parquet schema. */
export type XmlFieldType = keyof typeof READERS;

export type TypedValue = string | number | bigint | boolean | Date | null;

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const BOOLEANS = new Map(Object.entries({ true: true, 1: true, false: false, 0: false }));

/** Each gives undefined for a text that is not of its type. */
const READERS = {
  int64(text: string): number | bigint | undefined {
    if (DECIMAL.test(text) && Number.isSafeInteger(Number(text))) return Number(text);
    return /^[+-]?\d+$/.test(text) && BigInt.asIntN(64, BigInt(text)) === BigInt(text) ? BigInt(text) : undefined;
  },
  double: (text: string): number | undefined => (DECIMAL.test(text) ? Number(text) : undefined),
  boolean: (text: string): boolean | undefined => BOOLEANS.get(text.toLowerCase()),
  timestamp(text: string): Date | undefined {
    const time = parseArchiveDate(text);
    return Number.isNaN(time) ? undefined : new Date(time);
  },
};

export const FIELD_TYPES = Object.keys(READERS) as XmlFieldType[];

/** Null for an empty text, and for the NaN that `number()` makes of a missing element. */
export function typedValue(text: string, type: XmlFieldType): TypedValue {
  const trimmed = text.trim();
  if (trimmed === '' || trimmed === 'NaN') return null;
  const value = READERS[type](trimmed);
  if (value === undefined) throw new Error(`${JSON.stringify(trimmed.slice(0, 40))} is no ${type}`);
  return value;
}
