import { after, type MaybePromise } from '../../lib/base/async.js';
import { show } from '../../lib/base/checks.js';
import { UsageError } from '../../lib/base/errors.js';
import { canonicalText } from '../../lib/base/hash.js';
import type { StepContext } from '../../lib/plan/context.js';
import { Dataset, type Operator } from '../../lib/plan/dataset.js';
import { defineOperator } from '../../lib/plan/define.js';
import { filteringStep } from '../../lib/plan/mapping.js';
import type { Need } from '../../lib/plan/nodes.js';
import type { DataRecord } from '../../lib/record/data-record.js';
import { askingTheRecord } from '../../lib/record/indexes/asking-the-record.js';
import { checkWebRecord, type AnyWebRecord } from '../../lib/record/web-record.js';
import { RowFacts } from '../rows/row-facts.js';

export type RecordTest<R> = (record: R, context: StepContext) => MaybePromise<boolean>;

type FilterFactory<Args extends unknown[], Base> = <R extends Base>(...args: Args) => Operator<R>;

export type Twins<Args extends unknown[], Base> = [keep: FilterFactory<Args, Base>, discard: FilterFactory<Args, Base>];

/** Makes `keepX` and `discardX` from one test, so that each record passes exactly one of them. */
export function twins<Args extends unknown[], Base extends DataRecord>(
  noun: string,
  prepare: (name: string, ...args: Args) => RecordTest<Base>,
  needs: readonly Need[] = [],
  arity = argumentsOf(prepare),
): Twins<Args, Base> {
  const factory =
    (name: string, keep: boolean): FilterFactory<Args, Base> =>
    <R extends Base>(...args: Args): Operator<R> => {
      if (args[0] instanceof Dataset) throw new UsageError(`${name} must be called first, as in pipe(${name}())`);
      checkSurplus(name, args.slice(arity));
      const test = prepare(name, ...args);
      const passes = (matches: boolean): boolean => matches === keep;
      return defineOperator<R>({
        name,
        params: [canonicalText(args)],
        transient: true,
        rejects: true,
        needs,
        open(emit, context) {
          const step = filteringStep((record: R) => after(test(record, context), passes), emit, context);
          return needs.length > 0 ? step : askingTheRecord((record: R) => test(record, context), step, context);
        },
      });
    };
  return [factory(`keep${noun}`, true), factory(`discard${noun}`, false)];
}

/** The same for a test on the headers of web records. */
export function webTwins<Args extends unknown[]>(
  noun: string,
  prepare: (name: string, ...args: Args) => (record: AnyWebRecord) => boolean,
): Twins<Args, AnyWebRecord> {
  return twins(
    noun,
    (name, ...args: Args) => {
      const test = prepare(name, ...args);
      return (record: AnyWebRecord) => test(record instanceof RowFacts ? record : checkWebRecord(record));
    },
    [],
    argumentsOf(prepare),
  );
}

/** How many arguments a filter takes: those that `prepare` declares after the name. */
function argumentsOf(prepare: { length: number }): number {
  return Math.max(0, prepare.length - 1);
}

/** `keepDomains('a.org', 'b.org')` would otherwise drop b.org without a word. */
function checkSurplus(name: string, surplus: unknown[]): void {
  const extra = surplus.find((argument) => argument !== undefined);
  if (extra === undefined) return;
  throw new UsageError(
    `${name} has no use for the argument ${show(extra)}; where it takes several values, give an array`,
  );
}
