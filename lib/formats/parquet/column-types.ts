// The types of a table's columns, by the names that `saveAsParquet` takes.
import type { SchemaElement, SchemaTree } from 'hyparquet';
import type { Hyparquet } from './library.js';

export const PLAIN_SCALARS = [
  ...(['string', 'boolean', 'int32', 'int64', 'double', 'timestamp', 'bytes', 'json'] as const),
  ...(['int8', 'int16', 'uint8', 'uint16', 'uint32', 'uint64', 'float', 'date', 'uuid', 'null'] as const),
];

export const TIME_UNITS = { ms: 'MILLIS', us: 'MICROS', ns: 'NANOS' } as const;

export type TimeUnit = keyof typeof TIME_UNITS;

export type Scalar =
  | (typeof PLAIN_SCALARS)[number]
  | `${'timestamp' | 'time'}(${TimeUnit}${'' | ',local'})`
  | `decimal(${number},${number})`
  | `bytes(${number})`;

/**
 * The type of a Parquet column: a scalar's name, `[type]` for a list, `[key, type]` for a map, or an object of types
 * for a struct. Each takes these values:
 *
 * - `'int8'` to `'uint64'` take whole numbers in their range, and `'double'` also takes bigints.
 * - `'decimal(10,2)'` takes numbers, or its digits as text.
 * - `'timestamp'` takes Dates or epoch milliseconds, and stores milliseconds in UTC.
 * - `'timestamp(us)'` and `'time(us)'`, also with `ms` or `ns` and as `(us,local)`, take whole numbers of that unit.
 *   Such a timestamp also takes Dates, and in `us` or `ns` ISO 8601 text in UTC.
 * - `'date'` takes Dates, `'uuid'` strings, `'bytes(16)'` Buffers of that length, and `'json'` anything.
 * - A map takes objects. Its keys are strings or integers.
 */
export type ColumnType = Scalar | readonly [ColumnType] | readonly [Scalar, ColumnType] | Schema;

/** The types of a table's columns by name, such as `{ url: 'string', links: ['string'] }`. */
export interface Schema {
  readonly [column: string]: ColumnType;
}

export function isScalar(type: unknown): type is Scalar {
  if (typeof type !== 'string') return false;
  const [, precision, scale] = /^decimal\(([1-9]\d?),(\d\d?)\)$/.exec(type) ?? [];
  const hasDetails = /^(?:time(?:stamp)?\([mun]s(?:,local)?\)|bytes\([1-9]\d*\))$/.test(type);
  return hasDetails || +scale <= +precision || PLAIN_SCALARS.some((name) => name === type);
}

/** The keys of an object are text, from which these can be had again. */
export const isKeyType = (type: unknown): type is Scalar => isScalar(type) && /^(?:string|u?int\d+)$/.test(type);

const OF_PHYSICAL: Record<string, Scalar> = {
  ...{ BOOLEAN: 'boolean', INT32: 'int32', INT64: 'int64', FLOAT: 'float', DOUBLE: 'double', BYTE_ARRAY: 'bytes' },
  // Spark's timestamps, whose years may lie beyond those of nanoseconds.
  INT96: 'timestamp(us,local)',
};
const OF_ANNOTATION: Record<string, Scalar> = {
  ...{ UTF8: 'string', STRING: 'string', ENUM: 'string', JSON: 'json', DATE: 'date', UUID: 'uuid', NULL: 'null' },
  ...{ TIMESTAMP_MILLIS: 'timestamp(ms)', TIMESTAMP_MICROS: 'timestamp(us)', FLOAT16: 'float' },
  ...{ TIME_MILLIS: 'time(ms)', TIME_MICROS: 'time(us)' },
};

function scalarOf(element: SchemaElement): Scalar | undefined {
  const { type, type_length: length, converted_type: converted, logical_type: logical, precision, scale = 0 } = element;
  if (converted === 'DECIMAL') return [`decimal(${precision},${scale})`].find(isScalar);
  if (logical?.type === 'TIMESTAMP' || logical?.type === 'TIME') {
    const [unit] = Object.entries(TIME_UNITS).find(([, name]) => name === logical.unit)!;
    return `${logical.type.toLowerCase()}(${unit}${logical.isAdjustedToUTC ? '' : ',local'})` as Scalar;
  }
  if (logical?.type === 'INTEGER') return `${logical.isSigned ? '' : 'u'}int${logical.bitWidth}` as Scalar;
  const annotation = converted ?? logical?.type;
  if (annotation === undefined) return type === 'FIXED_LEN_BYTE_ARRAY' ? `bytes(${length!})` : OF_PHYSICAL[type!];
  return /^U?INT_/.test(annotation) ? (annotation.replace('_', '').toLowerCase() as Scalar) : OF_ANNOTATION[annotation];
}

/** The types of a file or a struct. Undefined if one of them cannot be written, as a variant or a geometry. */
export function schemaOf({ children }: SchemaTree, library: Hyparquet): Schema | undefined {
  const types = children.map((child) => [child.element.name, typeOf(child, library)]);
  return types.every(([, type]) => type !== undefined) ? Object.fromEntries(types) : undefined;
}

function typeOf(tree: SchemaTree, library: Hyparquet): ColumnType | undefined {
  const { element, children } = tree;
  const listOf = (item: ColumnType | undefined): ColumnType | undefined => item && [item];
  if (element.repetition_type === 'REPEATED') return children.length === 0 ? listOf(scalarOf(element)) : undefined;
  if (children.length === 0) return scalarOf(element);
  const [repeated] = children;
  if (library.isMapLike(tree)) {
    const [key, value] = repeated.children.map((child) => typeOf(child, library));
    return isKeyType(key) && value ? [key, value] : undefined;
  }
  if (!library.isListLike(tree))
    return (element.converted_type ?? element.logical_type) ? undefined : schemaOf(tree, library);
  if (repeated.children.length === 0) return listOf(scalarOf(repeated.element));
  // Old writers give these names to a struct that is itself the element.
  const isWrapper = repeated.children.length === 1 && !/^array$|_tuple$/.test(repeated.element.name);
  return isWrapper ? listOf(typeOf(repeated.children[0], library)) : undefined;
}

/** The type that holds the values of both, with the columns of either. Undefined if they disagree. */
export function commonType(a: ColumnType, b: ColumnType): ColumnType | undefined {
  if (a === 'null' || b === 'null' || a === b) return a === 'null' ? b : a;
  if (typeof a === 'string' || typeof b === 'string') return undefined;
  if (Array.isArray(a) !== Array.isArray(b) || (Array.isArray(a) && a.length !== b.length)) return undefined;
  const types = new Map<string, ColumnType | undefined>(Object.entries(a));
  for (const [name, type] of Object.entries(b)) types.set(name, commonType(types.get(name) ?? 'null', type));
  if ([...types.values()].includes(undefined)) return undefined;
  return (Array.isArray(a) ? [...types.values()] : Object.fromEntries(types)) as ColumnType;
}
