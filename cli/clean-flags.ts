import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Command } from 'commander';
import { CLEAN_STEPS, UsageError, type CleanStep } from '../index.js';
import { isAddress } from '../lib/base/address.js';
import { unreadable } from '../lib/base/file-errors.js';
import { filtersOf } from './filter-flags.js';
import type { CleaningArgs } from './jobs/cleaning.js';
import { flagOf, type FilterChoice } from './jobs/filters.js';
import { formatOf, ROW_FORMATS } from './jobs/save-rows.js';
import { pageArgsOf, type PageFlags } from './page-flags.js';
import { commaSeparated, repeated } from './run-flags.js';

export interface CleanFlags extends PageFlags {
  steps?: string[];
  blockList?: string[];
  rejects?: string;
}

export function declareCleanFlags(command: Command): Command {
  return command
    .option('--steps <names>', `some of ${CLEAN_STEPS.join(', ')} (default: all)`, commaSeparated)
    .option('--block-list <file>', 'drop the domains and URLs in this file or folder; can be repeated', repeated)
    .option(
      '--rejects <path>',
      'save the dropped rows here, NOT masked, with step, reason and for a near-duplicate twin: the url, id or ' +
        'opening of the row that stayed; these replace fields of the same names',
    );
}

/** The language flags are not filters before the cleaning, but settings of its step. */
export function cleaningArgsOf(flags: CleanFlags): Omit<CleaningArgs, 'output'> & { pageFilters: FilterChoice[] } {
  const { steps, blockList, rejects, format, partitionBy } = flags;
  if (rejects === '-') throw new UsageError('--rejects takes a file or a folder/');
  const filters = filtersOf(flags);
  const valuesOf = (flag: string): string[] | undefined => filters.find((filter) => flagOf(filter) === flag)?.values;
  if (valuesOf('--not-min-language-score')) {
    throw new UsageError('cleaning takes no --not-min-language-score; --rejects saves the texts below the score');
  }
  const score = valuesOf('--min-language-score');
  const { fields, selectors } = pageArgsOf(flags);
  if (flags.field?.some((field) => /^text\s*\[\]/.test(field)))
    throw new UsageError('the text must be one string, so leave [] out of --field text[]');
  const cleaning = {
    steps: steps?.map(stepNamed),
    // Workers on a queue have another working folder.
    blockList: blockList?.map((list) => (isAddress(list) ? list : resolve(list))),
    fields: flags.fields && fields,
    selectors,
    languages: valuesOf('--language'),
    notLanguages: valuesOf('--not-language'),
    minLanguageScore: score && Number(score[0]),
  };
  return {
    ...{ cleaning, format, partitionBy, pageFilters: filters.filter(({ name }) => !name.includes('language')) },
    rejects:
      rejects === undefined
        ? undefined
        : { output: rejects, format: formatOf({ output: rejects }, ROW_FORMATS) ?? format },
  };
}

function stepNamed(name: string): CleanStep {
  const step = CLEAN_STEPS.find((known) => known === name.toLowerCase().replace(/[ _]/g, '-'));
  if (step) return step;
  throw new UsageError(`${name} is not a step; --steps takes ${CLEAN_STEPS.join(', ')}`);
}

/** Also fails on a local list that is missing, before any work is done. */
export function versionsOf(lists: readonly string[] = []): string[] {
  return lists.map((list) => {
    try {
      const { size, mtimeMs } = statSync(list);
      return `${size}:${mtimeMs}`;
    } catch (error) {
      if (isAddress(list) || /[*?[{(]/.test(list)) return '';
      throw unreadable(list, error);
    }
  });
}
