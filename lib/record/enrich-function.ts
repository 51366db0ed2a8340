import type { MaybePromise } from '../base/async.js';
import { checkFunction, show } from '../base/checks.js';
import { UsageError } from '../base/errors.js';
import type { Namespaces } from '../formats/xml/tree/nodes.js';
import type { Projection } from '../formats/xml/tree/projection.js';
import type { DataRecord } from './data-record.js';
import { EACH, formatPath, parsePath, type FieldPath } from './field-path.js';
import { stampOf } from './field-stamps.js';

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- stands for a function of whatever value type
export type AnyEnrichFunction = EnrichFunction<any, any>;

/** Where an enrich function takes its input: another one, or a dot path to a field that the record has. */
export type FieldSource = AnyEnrichFunction | string;

/** A user's step from a value to a field. Undefined leaves the record without the field. */
export type Convert<V, U, R = DataRecord> = (value: V, record: R) => MaybePromise<U | undefined>;

/** A string is iterable too, but nobody means its characters. */
export type Many<U> = Iterable<U> & object;

type Lists<Outputs> = { [Name in keyof Outputs]: Outputs[Name][] };

/** A dot path that a function starts from, and whether it takes the items there one by one. */
export type PathInput = readonly [path: string, each: boolean];

export interface EnrichSpec {
  /** Names it in messages and plan fingerprints. */
  label: string;
  /** Where its value goes, under its source's. */
  field: FieldPath;
  /** Without one, the input is the record. */
  source?: FieldSource;
  /** Undefined means that the record has no such field. */
  compute(input: never, record: DataRecord, self?: AnyEnrichFunction): unknown;
  /** Makes the function that stands between the source and `compute`, and leaves no field. */
  via?(source: FieldSource | undefined): AnyEnrichFunction;
  /** The other fields that `compute` looks up. */
  uses?: readonly FieldSource[];
  /** What else decides its value, for plan fingerprints. */
  params?: unknown;
  /** Its value crosses a shuffle even though it is hidden. */
  travels?: boolean;
  /** `compute` gives a list, whose items are fields. */
  multi?: boolean;
  /** `compute` is applied to each item of the source. */
  each?: boolean;
  /** `compute` takes a Deferred input as it is. */
  lazyInput?: boolean;
  /** The label says all about `compute`, which keeps nothing. So equal ones share their work. */
  builtIn?: boolean;
  /** `compute` reads more of a web record than an index has. */
  readsPayload?: boolean;
  /** What `compute` looks at in an XML record. */
  xmlProjection?: Projection;
  /** What changes once the namespaces of the records' source are known. */
  withNamespaces?(namespaces: Namespaces): Partial<EnrichSpec>;
  /** Tells apart functions that are not built in. */
  serial?: number;
  /** The fields that enriching shows, by name, if that is not just the function's own. */
  outputs?(self: AnyEnrichFunction): Record<string, AnyEnrichFunction>;
}

let serials = 0;

/** Derives a field of type `V`. `Outputs` are the types of its named fields, if it has several. */
export class EnrichFunction<V, Outputs = Record<never, never>> {
  /** Carries the types for TypeScript, and has no value. */
  declare readonly types?: { value: V; outputs: Outputs };
  /** The definition that it was made from. */
  readonly spec: EnrichSpec;
  /** Where its field lies in a record. */
  readonly path: FieldPath;
  /** `path` as a dot path. */
  readonly key: string;
  /** Equal for two functions only if they give the same value. */
  readonly id: string;
  /** Whether its value is a list of fields. */
  readonly isList: boolean;
  /** @internal Where `compute` takes its input. */
  readonly input: FieldSource | undefined;
  /** @internal */
  readonly pathInputs: readonly PathInput[];
  private ownStamp: string | undefined;
  private namedOutputs: Record<string, AnyEnrichFunction> | undefined;

  constructor(spec: EnrichSpec) {
    // One that can be called, as Html can, inherits from the plain one that it stands for.
    if (typeof spec.source === 'function') spec = { ...spec, source: Object.getPrototypeOf(spec.source) };
    const { source, each, label } = spec;
    this.spec = spec.builtIn || spec.serial ? spec : { ...spec, serial: ++serials };
    this.path = [...pathUnder(source, each ?? false), ...spec.field];
    this.key = formatPath(this.path);
    const sourceId = typeof source === 'string' ? `'${source}'` : (source?.id ?? '');
    this.id = `${sourceId}${each ? '*' : '/'}${label}>${spec.field.join('.')}${this.spec.serial ?? ''}`;
    this.isList = Boolean(spec.multi || each);
    this.input = spec.via?.(source) ?? source;
    this.pathInputs = [this.input, ...(spec.uses ?? [])].flatMap((input): readonly PathInput[] =>
      typeof input === 'string' ? [[input, each ?? false]] : (input?.pathInputs ?? []),
    );
  }

  /** The same function on another input. Its field moves under that one. */
  of(source: FieldSource): EnrichFunction<V, Outputs>;
  of<Named>(source: EnrichFunction<unknown, Named>, name: keyof Named): EnrichFunction<V, Outputs>;
  of(source: FieldSource, name?: PropertyKey): EnrichFunction<V, Outputs> {
    return new EnrichFunction({ ...this.spec, source: pointTo(source, name, 'of') });
  }

  /** The same function on each item of a list. */
  ofEach(source: EnrichFunction<readonly unknown[], unknown> | string): EnrichFunction<V[], Lists<Outputs>>;
  ofEach<Named>(source: EnrichFunction<unknown, Named>, name: keyof Named): EnrichFunction<V[], Lists<Outputs>>;
  ofEach(source: FieldSource, name?: PropertyKey): EnrichFunction<V[], Lists<Outputs>> {
    if (this.spec.via) throw new UsageError('a function from toMulti takes a whole list: use of, not ofEach');
    return new EnrichFunction({
      ...this.spec,
      source: checkList(pointTo(source, name, 'ofEach'), 'ofEach'),
      each: true,
    });
  }

  /** Another name for `of`. */
  declare readonly on: this['of'];
  /** Another name for `ofEach`. */
  declare readonly onEach: this['ofEach'];

  static {
    Object.assign(this.prototype, { on: this.prototype.of, onEach: this.prototype.ofEach });
  }

  /** One of its named fields, as a function of its own. */
  field<Named, Name extends keyof Named>(
    this: EnrichFunction<unknown, Named>,
    name: Name,
  ): EnrichFunction<Named[Name]> {
    return pointTo(this, name, 'field') as AnyEnrichFunction;
  }

  /** A function that puts `convert` of this one's value in the field `name` under it. */
  map<U, R extends DataRecord = DataRecord>(name: string, convert: Convert<V, U, R>): EnrichFunction<U> {
    return new EnrichFunction(userSpec('map', name, convert, this));
  }

  /** The same under each item of this one's list. */
  mapEach<Item, U, R extends DataRecord = DataRecord>(
    this: EnrichFunction<readonly Item[], unknown>,
    name: string,
    convert: Convert<Item, U, R>,
  ): EnrichFunction<U[]> {
    return new EnrichFunction({ ...userSpec('mapEach', name, convert, checkList(this, 'mapEach')), each: true });
  }

  /** As `map`, where `convert` gives a list whose items can have fields of their own. */
  mapMulti<U, R extends DataRecord = DataRecord>(name: string, convert: Convert<V, Many<U>, R>): EnrichFunction<U[]> {
    return new EnrichFunction({ ...userSpec('mapMulti', name, convert, this), multi: true });
  }

  /** A function to put `on` a list. It gathers this one's value for each item in the one field `target`. */
  toMulti(target: string): EnrichFunction<V[]>;
  toMulti<Named, Name extends keyof Named>(
    this: EnrichFunction<unknown, Named>,
    name: Name,
    target: string,
  ): EnrichFunction<Named[Name][]>;
  toMulti(first: PropertyKey, second?: string): AnyEnrichFunction {
    const [name, target] = second === undefined ? [undefined, first as string] : [first, second];
    return new EnrichFunction({ ...gathering(this, name), field: fieldNamed(target, 'toMulti') });
  }

  /** The fields that enriching with this function shows. */
  get outputs(): Record<string, AnyEnrichFunction> {
    return (this.namedOutputs ??= this.spec.outputs?.(this) ?? { [this.spec.field.at(-1)!]: this });
  }

  /** True if no code of a user's sees the record or its payload. */
  get builtIn(): boolean {
    const { builtIn = false, source } = this.spec;
    return builtIn && (typeof source !== 'object' || source.builtIn);
  }

  /** @internal Stands for `id` in stored records. */
  get stamp(): string {
    return (this.ownStamp ??= stampOf(this.id, this.builtIn));
  }

  /** @internal The users' functions among those whose fields enriching with this one leaves, hidden or not. */
  get usersFunctions(): AnyEnrichFunction[] {
    const withSources = (fn: FieldSource | undefined): AnyEnrichFunction[] =>
      typeof fn === 'object' && !fn.builtIn ? [...withSources(fn.spec.source), fn] : [];
    return Object.values(this.outputs).flatMap((output) => withSources(output));
  }

  /** Whether it reads more of a web record than an index has. */
  get readsPayload(): boolean {
    const { readsPayload = false, source } = this.spec;
    return typeof source === 'object' ? source.readsPayload : source === undefined && readsPayload;
  }

  /** @internal */
  get xmlProjection(): Projection | undefined {
    const { xmlProjection, source } = this.spec;
    return typeof source === 'object' ? source.xmlProjection : source === undefined ? xmlProjection : undefined;
  }

  /** @internal The same function, where XPath without namespaces of its own has these. */
  withNamespaces(namespaces: Namespaces): EnrichFunction<V, Outputs> {
    const { spec } = this;
    const source = typeof spec.source === 'object' ? spec.source.withNamespaces(namespaces) : spec.source;
    if (source === spec.source && !spec.withNamespaces) return this;
    return new EnrichFunction({ ...spec, ...spec.withNamespaces?.(namespaces), source });
  }

  /** Its lineage, for plan fingerprints. */
  toJSON(): unknown {
    const { label, field, each, multi, source, builtIn, compute, params } = this.spec;
    return [label, field, each, multi, source, builtIn ? undefined : compute, params];
  }
}

function gathering(single: AnyEnrichFunction, name: PropertyKey | undefined): Omit<EnrichSpec, 'field'> {
  const { label, source, builtIn, serial } = single.spec;
  return {
    label: `${label}.toMulti(${name === undefined ? '' : String(name)})`,
    source,
    builtIn,
    serial,
    params: single,
    multi: true,
    via: (list) => pointTo(new EnrichFunction({ ...single.spec, source: list, each: true }), name) as AnyEnrichFunction,
    compute: (values: unknown[]) => values,
    withNamespaces: (namespaces) => gathering(single.withNamespaces(namespaces), name),
  };
}

export function userSpec(
  subject: string,
  name: string,
  compute: (input: never, record: never) => unknown,
  source?: FieldSource,
): EnrichSpec {
  const field = fieldNamed(name, subject);
  checkFunction(compute, subject);
  return { label: name, field, compute: compute as EnrichSpec['compute'], source };
}

export function fieldNamed(name: string, subject: string): FieldPath {
  const field = typeof name === 'string' ? name.split('.') : [''];
  if (field.every((part) => /^[^*[\]]+$/.test(part) && part !== '_')) return field;
  throw new UsageError(`${subject} needs a field name, without * or brackets and not _; it got ${show(name)}`);
}

/** The function or path that a field argument means. */
export function pointTo(field: FieldSource, name?: PropertyKey, subject: string = 'a field'): FieldSource {
  if (!(field instanceof EnrichFunction) && (typeof field !== 'string' || field === '')) {
    throw new UsageError(`${subject} takes an enrich function or a dot path, not ${show(field)}`);
  }
  if (name === undefined) return field;
  if (typeof name !== 'string') throw new UsageError(`${subject} takes a field name second, not ${show(name)}`);
  if (typeof field === 'string') return `${field}.${name}`;
  const { outputs } = field;
  if (Object.hasOwn(outputs, name)) return outputs[name];
  throw new UsageError(`${field.spec.label} has no field ${name}; it has ${Object.keys(outputs).join(', ')}`);
}

/** Only a built-in function is known to give no list before it has run. */
function checkList(source: FieldSource, subject: string): FieldSource {
  if (typeof source === 'string' || source.isList || !source.spec.builtIn) return source;
  throw new UsageError(`${subject} needs a function with many values, such as Html.all(); ${source.key} has one`);
}

/** A field of each item goes under the items, and a field of the whole list under the list. */
function pathUnder(source: FieldSource | undefined, each: boolean): FieldPath {
  const path = typeof source === 'string' ? parsePath(source) : (source?.path ?? []);
  const items = path.indexOf(EACH);
  if (each) return items < 0 ? [...path, EACH] : path;
  return items < 0 ? path : path.slice(0, items);
}
