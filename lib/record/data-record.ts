import type { MaybePromise } from '../base/async.js';
import { show } from '../base/checks.js';
import { packError, unpackError, type PackedError } from '../base/error-transport.js';
import { messageOf, WarcflowError } from '../base/errors.js';
import { COPY, copyValue } from '../codec/copy.js';
import { Storable, type RestoreContext } from '../codec/storable.js';
import { Deferred, resolve } from './deferred.js';
import { pointTo, type AnyEnrichFunction, type EnrichFunction, type FieldSource } from './enrich-function.js';
import { formatPath, parsePath, withoutIndexes, type FieldPath } from './field-path.js';
import { localStamp } from './field-stamps.js';
import { FieldNode, findInValue, hasParts, LeftBehind, type Field } from './field-tree.js';

/** A record's enrichments as plain data. Most hidden fields keep only their paths and whether they had parts. */
export type StoredFields = [
  fields: [path: FieldPath, multi?: boolean, value?: unknown, hidden?: true, maker?: StoredMaker][],
  exception?: string,
  wholeException?: PackedError,
];

type StoredMaker = [stamp: Field['stamp'], tag: Field['tag'], reads: Field['reads'], isFlattened: boolean];

const NO_FIELDS: readonly Field[] = [];
/** In the memo of a record that has gone to several branches. */
const IS_SHARED = 'is shared';

/** What all records share: a tree of derived fields. A record never changes; enriching gives a new one. */
export abstract class DataRecord extends Storable {
  #fields = NO_FIELDS;
  #exception: Error | undefined;
  #memo: Map<string, unknown> | undefined;
  #tree: FieldNode | undefined;

  /** Names the record's file and its place there, for messages. */
  abstract get place(): string;

  /** What goes under `record` in its JSON. */
  protected abstract describe(): Record<string, unknown>;

  /** The same record without enrichments. */
  protected abstract bare(): this;

  /** The bytes that enrich functions start from. */
  protected abstract readPayload(): MaybePromise<Buffer>;

  /** @internal */
  static payloadOf(record: DataRecord): MaybePromise<Buffer> {
    return record.readPayload();
  }

  /** What the last `enrich` caught for this record. */
  get lastException(): Error | undefined {
    return this.#exception;
  }

  /** A field's value, or undefined if the record has no such field. */
  value<V>(field: EnrichFunction<V, unknown>): V | undefined;
  value<Outputs, Name extends keyof Outputs>(
    field: EnrichFunction<unknown, Outputs>,
    name: Name,
  ): Outputs[Name] | undefined;
  value<V = unknown>(path: string): V | undefined;
  value(field: FieldSource, name?: string): unknown {
    return this.lookUp(pointTo(field, name, 'value'));
  }

  /** A field's value. Throws if the record has no such field. */
  getValue<V>(field: EnrichFunction<V, unknown>): V;
  getValue<Outputs, Name extends keyof Outputs>(field: EnrichFunction<unknown, Outputs>, name: Name): Outputs[Name];
  getValue<V = unknown>(path: string): V;
  getValue(field: FieldSource, name?: string): unknown {
    const pointer = pointTo(field, name, 'getValue');
    const value = this.lookUp(pointer);
    if (value !== undefined) return value;
    const key = typeof pointer === 'string' ? pointer : pointer.key;
    const hint = this.#exception
      ? `the last enrich caught: ${this.#exception.message}`
      : 'enrich with it first, and use filterExists or valueOrElse if some records lack it';
    throw new WarcflowError('FIELD', `${this.place} has no field ${key}; ${hint}`);
  }

  /** A field's value, or `otherwise` if the record has no such field. */
  valueOrElse<V, Else = V>(field: EnrichFunction<V, unknown>, otherwise: Else): V | Else;
  valueOrElse<Outputs, Name extends keyof Outputs, Else = Outputs[Name]>(
    field: EnrichFunction<unknown, Outputs>,
    name: Name,
    otherwise: Else,
  ): Outputs[Name] | Else;
  valueOrElse<V>(path: string, otherwise: V): V;
  valueOrElse(field: FieldSource, ...rest: unknown[]): unknown {
    const value = this.lookUp(pointTo(field, rest.length > 1 ? (rest[0] as string) : undefined, 'valueOrElse'));
    return value === undefined ? rest.at(-1) : value;
  }

  /** The record as plain data: its own fields under `record`, its enrichments, and `error` if `enrich` caught one. */
  toJSON(): Record<string, unknown> {
    const record = this.describe();
    // Fields that are derived from those under `record` join them there.
    const isExtended = this.#fields.some(({ path }) => path[0] === 'record');
    const tree = isExtended ? FieldNode.of([...fieldsUnder('record', record), ...this.#fields]) : this.tree;
    const json: Record<string, unknown> = { record, ...(tree.toJSON() as object) };
    if (this.#exception) json.error = this.#exception.message;
    return json;
  }

  /** @internal */
  get fields(): readonly Field[] {
    return this.#fields;
  }

  /** @internal Values by the id of their function, shared by a record and all that is made from it. */
  get memo(): Map<string, unknown> {
    return (this.#memo ??= new Map());
  }

  /** @internal The field that `fn` has left on it, if its value is still there. */
  fieldOf(fn: AnyEnrichFunction): Field | undefined {
    return this.#fields.find(
      (field) => fits(field, fn) && !(field.value instanceof LeftBehind) && (field.stamp ?? fn.stamp) === fn.stamp,
    );
  }

  /** @internal For another branch, whose functions must not reach this one's through the values of fields. */
  [COPY](): this {
    this.memo.set(IS_SHARED, true);
    if (this.#fields.length === 0) return this;
    return this.derive(this.#fields.map(withOwnValue), this.#exception);
  }

  /** @internal Looks in the fields, then under `record`, then among the record's own properties. */
  valueAt(path: FieldPath): unknown {
    const found = this.tree.find(path);
    if (found !== undefined) return found;
    const [first, ...rest] = path;
    if (first === 'record') return findInValue(this.describe(), rest);
    const property: unknown = Reflect.get(this, first ?? '');
    return typeof property === 'function' ? undefined : findInValue(property, rest);
  }

  /** @internal A dependency never takes the place of a visible field. */
  withField(field: Field): this {
    const index = this.#fields.findIndex(({ key }) => key === field.key);
    if (index >= 0 && this.#fields[index].visible && !field.visible) return this;
    const isNew = index < 0 || this.#fields[index].stamp !== field.stamp || field.reads !== undefined;
    const isOutdated = ({ reads }: Field): boolean | undefined =>
      isNew && reads?.some((path) => leadsThrough(path, field.key));
    const fields = this.#fields.map((other) => (isOutdated(other) ? { ...other, stamp: '' } : other));
    fields[index < 0 ? fields.length : index] = this.#memo?.has(IS_SHARED) ? withOwnValue(field) : field;
    return this.derive(fields, this.#exception);
  }

  /** @internal */
  withException(exception: Error | undefined): this {
    return exception === this.#exception ? this : this.derive(this.#fields, exception);
  }

  protected storeFields(): StoredFields {
    const fields = this.#fields.map((field): StoredFields[0][number] => {
      const { path, multi, value, visible, travels, stamp, tag, reads, carried } = field;
      if (!visible && !travels) return hasParts(value) ? [path, undefined, true] : [path];
      const maker: StoredMaker = [stamp, tag, reads, carried === 'flattened' || isDeferred(value)];
      return [path, multi, storedValue(value), visible ? undefined : true, maker];
    });
    const exception = this.#exception;
    return exception ? [fields, messageOf(exception), packError(exception)] : [fields];
  }

  protected restoreFields([fields, exception, wholeException]: StoredFields, context: RestoreContext): this {
    this.#fields = fields.map(([path, multi, value, hidden, maker]): Field => {
      const [stored, tag, reads, isFlattened] = maker ?? [];
      const key = formatPath(path);
      if (multi === undefined)
        return { path, key, visible: false, multi: false, value: new LeftBehind(key, value === true) };
      const stamp = stored && localStamp(stored, tag, context.fieldStamps);
      const carried = isFlattened ? 'flattened' : 'whole';
      return { path, key, visible: !hidden, travels: hidden, multi, value, stamp, tag, reads, carried };
    });
    if (exception !== undefined) this.#exception = wholeException ? unpackError(wholeException) : new Error(exception);
    return this;
  }

  private lookUp(pointer: FieldSource): unknown {
    if (typeof pointer === 'string') return this.valueAt(parsePath(pointer));
    const found = this.#fields.findLast((field) => fits(field, pointer));
    return found && resolve(found.value, pointer.isList);
  }

  private get tree(): FieldNode {
    return (this.#tree ??= FieldNode.of(this.#fields));
  }

  private derive(fields: readonly Field[], exception: Error | undefined): this {
    const record = this.bare();
    record.#fields = fields;
    record.#exception = exception;
    record.#memo = this.memo;
    return record;
  }
}

/** Nobody changes a payload, and it may be large. */
function withOwnValue(field: Field): Field {
  return field.value instanceof Uint8Array ? field : { ...field, value: copyValue(field.value) };
}

const leadsThrough = (path: string, key: string): boolean => `${path}.`.startsWith(`${withoutIndexes(key)}.`);

const isDeferred = (value: unknown): boolean =>
  value instanceof Deferred || (Array.isArray(value) && value.some(isDeferred));

/** Unlike `resolve`, keeps the gaps in a list, since they align it with its source. */
function storedValue(value: unknown): unknown {
  if (value instanceof Deferred) return value.get();
  return Array.isArray(value) ? value.map(storedValue) : value;
}

/** `Html.first('a')` and `Html.all('a')` have one path, and neither may be given the other's value. */
function fits({ key, multi, value }: Field, fn: AnyEnrichFunction): boolean {
  return key === fn.key && (multi === (fn.spec.multi ?? false) || value instanceof LeftBehind);
}

function fieldsUnder(root: string, values: Record<string, unknown>): Field[] {
  return Object.entries(values).map(([name, value]) => {
    return { path: [root, name], key: `${root}.${name}`, value, multi: false, visible: true };
  });
}

export function checkRecord<R extends DataRecord>(item: R): R {
  if (item instanceof DataRecord) return item;
  throw new TypeError(`it needs records, and got ${show(item)}; put it before the step that makes other values`);
}
