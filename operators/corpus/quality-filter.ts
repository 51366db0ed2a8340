import { after } from '../../lib/base/async.js';
import { checkOptions } from '../../lib/base/checks.js';
import { UsageError } from '../../lib/base/errors.js';
import { Dataset, type Operator } from '../../lib/plan/dataset.js';
import { defineOperator } from '../../lib/plan/define.js';
import { Document } from '../../lib/text/quality/document.js';
import type { MeasureSettings } from '../../lib/text/quality/measures.js';
import { firstFailure, rulesOf, type FilterName, type Observer, type Rule } from '../../lib/text/quality/rules.js';
import { countingMeasures } from '../../lib/writers/funnel/histograms.js';
import { checkThreshold, READING_OPTIONS, settingsOf, type ReadingOptions } from './reading-options.js';
import { accessText, checkTextOption, type TextOption } from './text-access.js';

/** What all four quality filters take besides their thresholds. */
export interface QualityOptions<T> extends TextOption<T>, ReadingOptions {
  /** Counts how each measure is distributed, for `saveAsCleaningReport`. */
  measures?: boolean;
}

/** Why a text is dropped, or what is to stand in its place. Neither for a text that passes as it is. */
type Verdict = { reason?: string; text?: string };

export interface QualityFilter {
  name: string;
  filter: FilterName;
  /** Its options besides thresholds and those of all filters. */
  others?: readonly string[];
  judge(document: Document, byRules: () => Verdict, observe: Observer | undefined): Verdict;
}

export function checkCalled(options: unknown, name: string): void {
  if (options instanceof Dataset) throw new UsageError(`${name} must be called first, as in pipe(${name}())`);
}

export function qualityFilter<T>(
  { name, filter, others = [], judge }: QualityFilter,
  options: QualityOptions<T>,
): Operator<T> {
  const rules: Rule[] = rulesOf(filter);
  const thresholds = rules.map(({ option }) => option);
  checkCalled(options, name);
  checkOptions(name, options, ['text', ...READING_OPTIONS, 'measures', ...thresholds, ...others]);
  checkTextOption(options, name);
  for (const option of thresholds) checkThreshold((options as Record<string, unknown>)[option], `${name}'s ${option}`);
  const reading = settingsOf(options, name);
  const settings: MeasureSettings = { ...options, ...reading };
  return (items) => {
    const access = accessText(options, items.node, name);
    return defineOperator<T>({
      ...{ name, params: [options], rejects: true, ...access.described },
      open(emit, context) {
        context.drop(0);
        const observe = options.measures ? countingMeasures(context) : undefined;
        return {
          push: (item) =>
            after(access.read(item, context), (old) => {
              if (old === undefined) return context.reject(item, 'no_text');
              const document = Document.of(old, reading);
              const byRules = (): Verdict => ({ reason: firstFailure(rules, document, settings, observe) });
              const { reason, text = old } = judge(document, byRules, observe);
              return reason ? context.reject(item, reason) : after(access.write(item, old, text, context), emit);
            }),
        };
      },
    })(items);
  };
}
