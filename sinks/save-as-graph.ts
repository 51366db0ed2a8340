import { show } from '../lib/base/checks.js';
import { UsageError, WarcflowError } from '../lib/base/errors.js';
import { warnOfUnknownOptions } from '../lib/base/options.js';
import { GRAPH_FORMATS, idOf, type GraphFormat, type GraphFormatName } from '../lib/formats/graph.js';
import { escapeAttribute } from '../lib/formats/xml/escape.js';
import type { Dataset, Sink } from '../lib/plan/dataset.js';
import { defineOperator } from '../lib/plan/define.js';
import { emitAll } from '../lib/plan/mapping.js';
import { defineFileSink, type SaveOptions } from '../lib/publish/file-sink.js';
import { OutputTarget } from '../lib/publish/target.js';
import { combining, writePair } from '../lib/shuffle/pairs.js';
import { shuffle } from '../lib/shuffle/shuffle.js';
import { sortByRange } from '../lib/shuffle/sorting.js';

/** The options of `saveAsGraph`. */
export interface SaveAsGraphOptions extends SaveOptions {
  /** `'gexf'` (version 1.2) or `'graphml'`. Default: by the ending of the path. */
  format?: GraphFormatName;
  /** The key of the node where an edge starts. Default: the first of `src`, `src_domain` and `source`. */
  source?: string;
  /** The key of the node where it ends. Default: the first of `dest`, `dest_domain`, `image_url` and `target`. */
  target?: string;
  /** The key of its weight, which is 1 if there is none. Default: the first of `count` and `weight`. */
  weight?: string;
  /** The key of its attribute `crawlDate`, if it has one. Default: the first of `crawl_date` and `date`. */
  date?: string;
}

const USUAL_KEYS = {
  source: ['src', 'src_domain', 'source'],
  target: ['dest', 'dest_domain', 'image_url', 'target'],
  weight: ['count', 'weight'],
  date: ['crawl_date', 'date'],
};

type Keys = typeof USUAL_KEYS;

const [NODE, MIDDLE, EDGE] = [0, 1, 2] as const;

/** A piece of the file, which sorts to its place, and a weight. */
type Entry = [key: [kind: number, ...names: string[]], weight: number];

const NAME = 'saveAsGraph';
const sum = (a: number, b: number): number => a + b;

/**
 * Writes rows, or `[source, target, weight?, date?]`, as a directed graph in one file, and gives the number of edges.
 * Rows with the same source, target and date are one edge, with the sum of their weights. Other columns are not
 * written. A node's id is the MD5 of its label, and characters that XML forbids become U+FFFD.
 *
 * @example
 * ```js
 * await from([['a', 'b'], ['a', 'b'], ['b', 'c']]).pipe(saveAsGraph('links.gexf')); // => 2
 * ```
 */
export function saveAsGraph<T extends object>(target: string | URL, options: SaveAsGraphOptions = {}): Sink<T, number> {
  warnOfUnknownOptions('saveAsGraph', options, ['format', 'source', 'target', 'weight', 'date', 'overwrite', 'gzip']);
  const { path, isFolder } = new OutputTarget(target, NAME);
  if (isFolder) throw new UsageError(`a graph is one file, and cannot be the folder ${path}`);
  const name = options.format ?? /\.(gexf|graphml)(\.gz|\.zst)?$/i.exec(path)?.[1].toLowerCase() ?? '';
  if (!Object.hasOwn(GRAPH_FORMATS, name)) {
    throw new UsageError(`${NAME} needs a path that ends in .gexf or .graphml, or the format 'gexf' or 'graphml'`);
  }
  const format: GraphFormat = GRAPH_FORMATS[name as GraphFormatName];
  const keys = { ...USUAL_KEYS };
  for (const role of Object.keys(keys) as (keyof Keys)[]) if (options[role] !== undefined) keys[role] = [options[role]];

  const save = defineFileSink<Entry>(path, options, {
    name: NAME,
    params: [name],
    extension: `.${name}`,
    header: format.header,
    footer: format.footer,
    transient: true,
    counts: ([[kind]]) => kind === EDGE,
    escapesOnTerminal: true,
    write: (entry, out) => out.write(markupOf(entry, format)),
  });
  return (rows) => save(sortedEntries(rows, keys));
}

/** Shuffles find the distinct nodes and edges, so the graph need not fit in memory. */
function sortedEntries<T extends object>(rows: Dataset<T>, keys: Keys): Dataset<Entry> {
  const entries = defineOperator<T, Entry>({
    name: NAME,
    params: [keys],
    transient: true,
    detaches: true,
    open: (emit, context) => ({ push: (row) => emitAll(entriesOf(row, keys), emit, context) }),
  })(rows);
  const distinct = shuffle([entries], { ...combining<Entry>(NAME, { add: sum, merge: sum }), write: writePair });
  const withMiddle = defineOperator<Entry>({
    name: NAME,
    open: (emit, { partition }) => ({ push: emit, end: () => (partition === 0 ? emit([[MIDDLE], 0]) : undefined) }),
  });
  return sortByRange(withMiddle(distinct), { name: NAME, keyOf: ([key]) => key });
}

function entriesOf(row: object, keys: Keys): Entry[] {
  const valueOf = (names: string[]): unknown => {
    for (const name of names) if (name in Object(row)) return (row as Record<string, unknown>)[name];
  };
  const [from, to, weight, date]: unknown[] = Array.isArray(row) ? row : Object.values(keys).map(valueOf);
  const [source, target] = [labelOf(from, keys.source, row), labelOf(to, keys.target, row)];
  const amount = typeof weight === 'bigint' ? Number(weight) : (weight ?? 1);
  if (!Number.isFinite(amount)) throw new WarcflowError('OUTPUT', `a weight must be a number, not ${show(weight)}`);
  const day = date instanceof Date ? date.toISOString() : String(date ?? '').toWellFormed();
  return [
    [[NODE, source], 0],
    [[NODE, target], 0],
    [[EDGE, source, target, day], amount as number],
  ];
}

function labelOf(value: unknown, names: string[], row: object): string {
  if (['string', 'number', 'bigint'].includes(typeof value)) return String(value).toWellFormed();
  throw new WarcflowError(
    'OUTPUT',
    `an edge needs text or a number as ${names.join(' or ')}, and ${show(row)} has none`,
  );
}

function markupOf([[kind, ...names], weight]: Entry, format: GraphFormat): string {
  if (kind === MIDDLE) return format.middle;
  const [source, target, date] = names;
  if (kind === NODE) return format.node(idOf(source), escapeAttribute(source));
  return format.edge(idOf(JSON.stringify(names)), idOf(source), idOf(target), weight, escapeAttribute(date));
}
