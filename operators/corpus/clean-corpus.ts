import { after } from '../../lib/base/async.js';
import { checkChoice, checkOptions, listOf, type OneOrMany } from '../../lib/base/checks.js';
import { UsageError } from '../../lib/base/errors.js';
import type { Dataset, Operator } from '../../lib/plan/dataset.js';
import { defineOperator, defineUnion } from '../../lib/plan/define.js';
import { rejectsOf, withRejects, type Rejected } from '../../lib/plan/rejects.js';
import { selecting } from '../../lib/record/selector.js';
import { maskAll } from '../../lib/text/pii.js';
import { CLEAN_STEPS, type CleanStep } from '../../lib/writers/funnel/funnel.js';
import { discardListed } from '../filters/listed.js';
import { PAGE_FIELDS, type PageField } from '../rows/page-fields.js';
import type { Selectors } from '../rows/selected-fields.js';
import { c4Quality, type C4QualityOptions } from './c4-quality.js';
import { documentRows, unreadRowMaker, type DocumentRow, type PageColumns } from './document-rows.js';
import { nearDuplicatesStep, openingOf, type NearDuplicateOptions } from './drop-near-duplicates.js';
import { fineWebQuality, type FineWebQualityOptions } from './fine-web-quality.js';
import { gopherQuality, type GopherQualityOptions } from './gopher-quality.js';
import { gopherRepetition, type GopherRepetitionOptions } from './gopher-repetition.js';
import { languageStep, type LanguageChoice } from './language-step.js';
import { maskPii, type MaskPiiOptions } from './mask-pii.js';
import { checkCalled } from './quality-filter.js';

/** The options of `cleanCorpus`. */
export interface CleanOptions extends LanguageChoice {
  /** They run in FineWeb's order. Default: all. `urls` runs if there is a block list, and `language` if it has an option. */
  steps?: OneOrMany<CleanStep>;
  /** Lists of domains and URLs to drop, as `discardListed` takes them. */
  blockList?: OneOrMany<string | URL>;
  /** The fields of the row of a page, in which `text` is its main text. Default: url, date and text. */
  fields?: readonly PageField[];
  /** More columns, as in `pageRows`. One named `text` takes the place of the main text. */
  selectors?: Selectors;
  /** Where rows have their text, as a dot path. Default: `text`. */
  text?: string;
  /** Where rows have their URL, as a dot path. Default: `url`. */
  url?: string;
  /** Counts how each measure is distributed, for `saveAsCleaningReport`. */
  measures?: boolean;
  /** The options of `gopherRepetition`. */
  repetition?: GopherRepetitionOptions<DocumentRow>;
  /** The options of `gopherQuality`. */
  quality?: GopherQualityOptions<DocumentRow>;
  /** The options of `c4Quality`. As in FineWeb, `endPunctuation` is off by default. */
  c4?: C4QualityOptions<DocumentRow>;
  /** The options of `fineWebQuality`. */
  fineweb?: FineWebQualityOptions<DocumentRow>;
  /** The options of `dropNearDuplicates`. */
  nearDuplicates?: NearDuplicateOptions<DocumentRow>;
  /** The options of `maskPii`. */
  pii?: MaskPiiOptions<DocumentRow>;
}

const NAME = 'cleanCorpus';
const OWN_OPTIONS = {
  repetition: 'repetition',
  quality: 'quality',
  c4: 'c4',
  fineweb: 'fineweb',
  'near-duplicates': 'nearDuplicates',
  pii: 'pii',
} as const;
const LANGUAGE_OPTIONS = ['languages', 'notLanguages', 'minLanguageScore'] as const;
const OPTIONS = [
  'steps',
  'blockList',
  'fields',
  'selectors',
  'text',
  'url',
  'measures',
  ...LANGUAGE_OPTIONS,
  ...Object.values(OWN_OPTIONS),
];
const LANGUAGE_FIELDS = ['language', 'languageScore'] as const;

function stepsOf(options: CleanOptions): CleanStep[] {
  const chosen = listOf<CleanStep>(options.steps ?? CLEAN_STEPS);
  for (const step of chosen) checkChoice(step, CLEAN_STEPS, 'a step');
  if (options.steps !== undefined && chosen.includes('urls') && options.blockList === undefined) {
    throw new UsageError('the step urls needs blockList (--block-list)');
  }
  for (const [step, option] of Object.entries(OWN_OPTIONS)) {
    if (options[option] && !chosen.includes(step as CleanStep))
      throw new UsageError(`${option} has no effect without the step ${step}`);
  }
  return CLEAN_STEPS.filter((step) => {
    if (step === 'urls') return options.blockList !== undefined;
    if (step === 'language' && LANGUAGE_OPTIONS.some((option) => options[option] !== undefined)) return true;
    return step === 'main-text' || chosen.includes(step);
  });
}

/** Gives the fields of the rows that `cleanCorpus` makes of pages, for `pageSchema`. */
export function cleanFields(options: CleanOptions = {}): PageField[] {
  const fields = listOf<PageField>(options.fields ?? ['url', 'date']);
  for (const field of fields) checkChoice(field, PAGE_FIELDS, `${NAME}'s field`);
  if (fields.includes('mainText'))
    throw new UsageError('the field text of a cleaned page is its main text; leave mainText out');
  return [...new Set([...fields, 'text' as const, ...(stepsOf(options).includes('language') ? LANGUAGE_FIELDS : [])])];
}

/**
 * Runs FineWeb's recipe on pages, or on rows with a `text`, and gives clean rows. `rejectedItems()` after it gives the
 * rows that any step has dropped, each with its `step`, and `funnelOf` counts them.
 *
 * The step `urls` drops for the reasons `domain`, `subdomain` and `url`; `main-text` for `empty`, `unreadable` and
 * `not_a_row`; `language` for `other_language` and `low_language_score`; and `near-duplicates` for `near_duplicate`.
 * The quality filters give the reasons of their rules.
 *
 * A row without text is dropped as `no_text` by the first filter. With only `near-duplicates` and `pii` it passes and
 * is counted, as a row without a URL does at `urls`. If all rows lack the text, or the URL that a block list needs, the
 * run fails.
 *
 * @example
 * ```js
 * const recipe = cleanCorpus({ languages: 'en', quality: { minWords: 100 } });
 * await readArchives('crawl/').pipe(keepPages(), recipe, saveAsJson('corpus.jsonl'));
 * ```
 */
export function cleanCorpus(options: CleanOptions = {}): Operator<unknown, DocumentRow> {
  checkCalled(options, NAME);
  checkOptions(NAME, options, OPTIONS);
  const columns = { fields: cleanFields(options), selectors: options.selectors };
  const steps = stepsOf(options);
  const operators = steps.map((step) => operatorOf(step, options, columns, steps) as Operator<unknown>);
  return (items) => {
    const stages: Dataset<unknown>[] = [];
    for (const [at, operator] of operators.entries()) stages.push(operator(stages.at(-1) ?? items).named(steps[at]));
    const rejectsOfStep = (stage: Dataset<unknown>, at: number): Dataset<Rejected>[] =>
      steps[at] === 'pii' ? [] : [rejectsOf(stage.node)!.pipe(labelled(steps[at], columns))];
    return withRejects(stages.at(-1) as Dataset<DocumentRow>, NAME, () => defineUnion(stages.flatMap(rejectsOfStep)));
  };
}

function operatorOf(
  step: CleanStep,
  options: CleanOptions,
  columns: PageColumns,
  steps: CleanStep[],
): Operator<DocumentRow> {
  const { text, url, measures } = options;
  switch (step) {
    case 'urls':
      return discardListed(options.blockList!, { url });
    case 'main-text':
      return documentRows(columns, steps.includes('language') ? LANGUAGE_FIELDS : []);
    case 'language':
      return languageStep(options);
    case 'repetition':
      return gopherRepetition({ text, measures, ...options.repetition });
    case 'quality':
      return gopherQuality({ text, measures, ...options.quality });
    case 'c4':
      return c4Quality({ text, measures, endPunctuation: false, ...options.c4 });
    case 'fineweb':
      return fineWebQuality({ text, measures, ...options.fineweb });
    case 'near-duplicates':
      return nearDuplicatesStep(step, { text, twin: namer(options), ...options.nearDuplicates });
    case 'pii':
      return maskPii({ text, ...options.pii });
  }
}

/** One text, so that it fits a column. */
function namer({ text = 'text', url = 'url' }: CleanOptions): (row: DocumentRow) => string {
  const [textOf, urlOf] = [selecting(text, NAME), selecting(url, NAME)];
  return (row) => String(urlOf(row) ?? row.id ?? openingOf(maskAll(String(textOf(row)))));
}

function labelled(step: CleanStep, columns: PageColumns): Operator<Rejected> {
  const rowOf = unreadRowMaker(columns);
  return defineOperator<Rejected>({
    name: 'rejectedItems',
    params: [step],
    transient: true,
    detaches: true,
    open: (emit, context) => ({
      push: (rejected) => after(rowOf(rejected.item, context), (item) => emit({ step, ...rejected, item })),
    }),
  });
}
