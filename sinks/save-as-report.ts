import { show } from '../lib/base/checks.js';
import { warnOfUnknownOptions } from '../lib/base/options.js';
import type { Sink } from '../lib/plan/dataset.js';
import { defineAction } from '../lib/plan/define.js';
import type { SaveOptions } from '../lib/publish/file-sink.js';
import { compressionOf } from '../lib/publish/compression.js';
import { OutputTarget } from '../lib/publish/target.js';
import { addSummary, emptySummary, type CollectionSummary } from '../lib/writers/report/figures.js';
import { openPage } from './page-output.js';

export interface SaveAsReportOptions extends SaveOptions {
  /** The inputs that the page says it covers. */
  inputs?: readonly string[];
  /** The filters that the page says were applied. */
  filters?: readonly string[];
}

const NAME = 'saveAsReport';

/**
 * Writes what `summarize` gives as one HTML page, with the run's damage and dropped records, and gives that summary.
 *
 * The chart of captures has up to 60 bars in UTC, and a table beside it. Outlying dates are counted below it, and left
 * out of the span: those before 1990 or from 2100 among others that are not, and up to 2% at either end that lie more
 * than a year and twice the span away.
 *
 * Text over 200 characters has its middle cut out. Without captures, the page says why and what each filter dropped. It
 * follows the reader's light or dark setting.
 *
 * @example
 * ```js
 * await readArchives('crawl/').pipe(summarize(), saveAsReport('crawl.html', { inputs: ['crawl/'] }));
 * ```
 */
export function saveAsReport(
  path: string | URL,
  options: SaveAsReportOptions = {},
): Sink<CollectionSummary, CollectionSummary> {
  warnOfUnknownOptions(NAME, options, ['overwrite', 'gzip', 'inputs', 'filters']);
  const target = new OutputTarget(path, NAME);
  const { gzip = compressionOf(target.path) === 'gzip', inputs = [], filters = [] } = options;
  return defineAction<CollectionSummary, CollectionSummary[], CollectionSummary>({
    ...{ name: NAME, params: [target.path, gzip], needsEnd: true },
    ...target.declared,
    open() {
      const summaries: CollectionSummary[] = [];
      return { push: (item) => void summaries.push(checkSummary(item)), part: () => summaries };
    },
    async start(run) {
      const page = await openPage(target, { gzip, overwrite: options.overwrite }, run);
      const summary = emptySummary();
      return {
        add: (summaries) => summaries.forEach((more) => addSummary(summary, more)),
        // Only now is it known what the run has dropped and found damaged.
        async result() {
          const { renderPage } = await import('../lib/writers/report/page.js');
          await page.write(renderPage({ ...summary, ...run.account(), inputs, filters }));
          return summary;
        },
        close: page.close,
      };
    },
  });
}

function checkSummary(item: CollectionSummary): CollectionSummary {
  if (item?.totals && item.rankings) return item;
  throw new TypeError(`it needs what summarize() gives, and got ${show(item)}`);
}
