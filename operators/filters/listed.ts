import { after, type MaybePromise, type Pending } from '../../lib/base/async.js';
import { checkChoice, checkOptions, type OneOrMany } from '../../lib/base/checks.js';
import { WITHOUT_URL } from '../../lib/base/counters.js';
import { UsageError } from '../../lib/base/errors.js';
import { blame } from '../../lib/base/operator-error.js';
import type { StepContext } from '../../lib/plan/context.js';
import type { Operator } from '../../lib/plan/dataset.js';
import { defineOperator } from '../../lib/plan/define.js';
import { askingTheRecord } from '../../lib/record/indexes/asking-the-record.js';
import type { EntryKind } from '../../lib/record/lists/parse-entry.js';
import { readList } from '../../lib/record/lists/read-list.js';
import { UrlList } from '../../lib/record/lists/url-list.js';
import { bindSelectors, checkSelector, selecting, type Selector } from '../../lib/record/selector.js';
import { WebRecord } from '../../lib/record/web-record.js';
import { checkInputs, describeInputs, listInputs, type InputFile } from '../../lib/storage/inputs.js';
import { RowFacts } from '../rows/row-facts.js';

/** The options of `keepListed` and `discardListed`. */
export interface ListOptions<T> {
  /**
   * Where an item has its URL. Default: the field `url`. Rows without one give a warning, and count as `withoutUrl`.
   */
  url?: Selector<T>;
  /** Takes every entry for a domain, or for a URL. Default: one with a scheme or a path is a URL. */
  entries?: EntryKind;
}

type Lists = OneOrMany<string | URL>;

/** The share of a task's memory for the list. The rest of a longer one is looked up on disk. */
const MEMORY_SHARE = 0.25;

/**
 * Keeps the records or rows whose URL or domain is in a list. A list is a file, folder or glob, local or remote, plain
 * or compressed. See `discardListed` for the forms of its entries.
 *
 * @example
 * ```js
 * await readJson('texts.jsonl').pipe(keepListed('blocked.txt', { entries: 'domain' }), count()); // => 1
 * ```
 */
export function keepListed<T>(lists: Lists, options: ListOptions<T> = {}): Operator<T> {
  return listFilter('keepListed', true, lists, options);
}

/**
 * Drops the records or rows whose URL or domain is in a list, for the reason `domain`, `subdomain` or `url`. A list is
 * a file, folder or glob, local or remote, plain or compressed.
 *
 * - `example.org`, `*.example.org`, `0.0.0.0 example.org` and `||example.org^` match that host and all below it, on any
 *   port.
 * - `example.org/page` matches that URL, whatever its scheme, port, `www.`, last slash and fragment.
 * - `example.org/page/*` and `||example.org/page^` match the URLs of that host that begin so.
 * - A line may hold several entries between spaces or commas. After a path, those belong to the URL unless `http`
 *   follows.
 * - A row of CSV or TSV gives its column `url`, `domain` or `host`, or else its first cell that is an entry, with a
 *   warning if there are more.
 *
 * Remarks begin with `#` or `!`. Other lines give a warning and are not applied. Among them are a `*` inside a path,
 * and Adblock's exceptions (`@@`), rules that hide elements (`##`) and rules with options other than `$all`,
 * `$document` and `$important`. A list that is cut or has no entry is an error.
 *
 * A list may have millions of entries. Each takes 8 bytes, and what does not fit a quarter of `memory` (at least 8 MB)
 * is looked up on disk. Each worker reads the list once, and again when it has changed.
 *
 * @example
 * ```js
 * await readWarc('crawl/').pipe(discardListed('blocked.txt'), count());
 * ```
 */
export function discardListed<T>(lists: Lists, options: ListOptions<T> = {}): Operator<T> {
  return listFilter('discardListed', false, lists, options);
}

function listFilter<T>(name: string, keeps: boolean, lists: Lists, options: ListOptions<T>): Operator<T> {
  checkOptions(name, options, ['url', 'entries']);
  const { url = 'url', entries } = options;
  checkSelector(url, `${name}'s url`);
  if (entries !== undefined) checkChoice(entries, ['domain', 'url'], `${name}'s entries`);
  const paths = checkInputs(lists instanceof Set ? [...lists] : (lists as string[]), name);
  const load = loader(paths, entries);
  return (items) => {
    const { bound, looksAt } = bindSelectors([url], items.node);
    const select = selecting<T>(bound[0], name);
    const urlOf = (item: T): unknown => (item instanceof RowFacts ? item.url : select(item));
    return defineOperator<T>({
      ...{
        name,
        params: [describeInputs(paths), options],
        rejects: true,
        transient: typeof url === 'string',
        ...looksAt,
      },
      open(emit, context) {
        context.drop(0);
        let list: MaybePromise<UrlList> | undefined;
        let hasWarned = false;
        const decide = (item: T, address: unknown, loaded: UrlList): Pending => {
          if ((typeof address !== 'string' || address === '') && !(item instanceof WebRecord)) {
            context.count(WITHOUT_URL);
            if (!hasWarned)
              context.warn('a row has no URL, so no list can name it; say where that is by url (--url-field)');
            hasWarned = true;
          }
          const reason = typeof address === 'string' ? loaded.match(address) : undefined;
          return keeps === (reason !== undefined) ? emit(item) : context.reject(item, reason);
        };
        // A fault of the list is not one of the item that happens to come first.
        const loading = (): Promise<UrlList> =>
          load(context).then(
            (loaded) => (list = loaded),
            (error: unknown) => Promise.reject(blame('reading the list', undefined, error)),
          );
        const push = (item: T): Pending =>
          after((list ??= loading()), (loaded) => after(urlOf(item), (address) => decide(item, address, loaded)));
        return askingTheRecord((record: T) => (record as WebRecord).url, { push }, context);
      },
    })(items);
  };
}

/** A process reads the files once, and again when they have changed. */
function loader(paths: Parameters<typeof listInputs>[0], only?: EntryKind): (context: StepContext) => Promise<UrlList> {
  let loaded: { version: string; list: UrlList } | undefined;
  return async (context) => {
    const listed = await listInputs(paths, () => true, context.signal);
    const stream = listed.find((input) => !('path' in input));
    if (stream)
      throw new UsageError(`every worker reads the list, so it must be a file, and ${stream.name} is a stream`);
    const files = listed as InputFile[];
    const version = JSON.stringify(files.map((file) => [file.path, file.version]));
    if (loaded?.version === version) return loaded.list;
    const list = new UrlList(context.settings.memory * MEMORY_SHARE, context.settings.spillDir);
    await readList(files, (kind, value) => list.add(kind, value), context, only);
    return (loaded = { version, list }).list;
  };
}
