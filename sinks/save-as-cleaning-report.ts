import { warnOfUnknownOptions } from '../lib/base/options.js';
import type { Sink } from '../lib/plan/dataset.js';
import { defineAction } from '../lib/plan/define.js';
import type { Rejected } from '../lib/plan/rejects.js';
import { compressionOf } from '../lib/publish/compression.js';
import { OutputTarget } from '../lib/publish/target.js';
import { selecting } from '../lib/record/selector.js';
import { Examples, type Example } from '../lib/writers/funnel/examples.js';
import { funnelOf, type Funnel } from '../lib/writers/funnel/funnel.js';
import { openPage } from './page-output.js';
import type { SaveAsReportOptions } from './save-as-report.js';

export interface CleaningReportOptions extends SaveAsReportOptions {
  /** The field of a dropped row whose text its example shows. Default: `text`. */
  text?: string;
  /** The field with that row's URL. Default: `url`. */
  url?: string;
}

const NAME = 'saveAsCleaningReport';

/**
 * Draws the funnel of `cleanCorpus` as one HTML page, and gives that funnel. It takes the rejects, of which it shows a
 * few, and must run in one job with the output of the rows that are kept.
 *
 * @example
 * ```js
 * const cleaned = readJson('texts.jsonl').pipe(cleanCorpus());
 * const report = cleaned.pipe(rejectedItems(), saveAsCleaningReport('cleaning.html'));
 * await run(job(() => ({ kept: cleaned.pipe(saveAsJson('corpus.jsonl')), report })));
 * ```
 */
export function saveAsCleaningReport(
  path: string | URL,
  options: CleaningReportOptions = {},
): Sink<Rejected, Funnel | undefined> {
  warnOfUnknownOptions(NAME, options, ['overwrite', 'gzip', 'inputs', 'filters', 'text', 'url']);
  const target = new OutputTarget(path, NAME);
  const {
    gzip = compressionOf(target.path) === 'gzip',
    overwrite,
    inputs = [],
    filters = [],
    text = 'text',
    url = 'url',
  } = options;
  const fields = { text: selecting(text, NAME), url: selecting(url, NAME) };
  return defineAction<Rejected, Example[], Funnel | undefined>({
    ...{ name: NAME, params: [target.path, gzip, text, url], needsEnd: true, transient: true },
    ...target.declared,
    open() {
      const examples = new Examples();
      return { push: (rejected) => examples.addRejected(rejected, fields), part: () => examples.all };
    },
    async start(run) {
      const page = await openPage(target, { gzip, overwrite }, run);
      const examples = new Examples();
      return {
        add: (more) => more.forEach((example) => examples.add(example)),
        async result() {
          const { renderFunnelPage } = await import('../lib/writers/funnel/page.js');
          const account = { ...run.account(), inputs, filters };
          await page.write(renderFunnelPage(account, examples.all));
          return funnelOf(account.progress);
        },
        close: page.close,
      };
    },
  });
}
