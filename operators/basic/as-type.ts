import { after, type MaybePromise } from '../../lib/base/async.js';
import { show } from '../../lib/base/checks.js';
import { UsageError, WarcflowError } from '../../lib/base/errors.js';
import type { Operator } from '../../lib/plan/dataset.js';
import { defineOperator } from '../../lib/plan/define.js';
import { mappingStep } from '../../lib/plan/mapping.js';

interface Issue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

type Verdict<Output> = { readonly value: Output; readonly issues?: undefined } | { readonly issues: readonly Issue[] };

/** A schema of zod, valibot or another library that follows https://standardschema.dev. */
export interface StandardSchema<Output> {
  readonly '~standard': {
    readonly vendor: string;
    readonly validate: (value: unknown) => MaybePromise<Verdict<Output>>;
  };
}

const MOST_ISSUES_SHOWN = 5;

/**
 * Parses each item with a Standard Schema, such as one of zod, and gives the items its type. An item that does not fit
 * fails the run with the code `SCHEMA`.
 *
 * @example
 * ```js
 * import { z } from 'zod';
 *
 * const Page = z.object({ url: z.string(), text: z.string() });
 * await readJson('texts.jsonl').pipe(asType(Page), map((page) => page.url), take(3));
 * ```
 */
export function asType<T, Output>(schema: StandardSchema<Output>): Operator<T, Output> {
  const standard = schema?.['~standard'];
  if (typeof standard?.validate !== 'function') {
    throw new UsageError(`asType takes a Standard Schema, such as one of zod or valibot, not ${show(schema)}`);
  }
  const convert = (item: T): MaybePromise<Output> =>
    after(standard.validate(item), (verdict) => {
      if (verdict.issues) throw mismatch(item, verdict.issues);
      return verdict.value;
    });
  return defineOperator<T, Output>({
    name: 'asType',
    params: [standard.vendor],
    open: (emit, context) => mappingStep(convert, 1, emit, context),
  });
}

function mismatch(item: unknown, issues: readonly Issue[]): WarcflowError {
  const causes = issues.slice(0, MOST_ISSUES_SHOWN).map(({ path = [], message }) => {
    const keys = Array.from(path, (segment) => String(typeof segment === 'object' ? segment.key : segment));
    return keys.length > 0 ? `${keys.join('.')}: ${message}` : message;
  });
  if (issues.length > causes.length) causes.push(`and ${issues.length - causes.length} more`);
  return new WarcflowError('SCHEMA', `${show(item)} does not fit the schema: ${causes.join('; ')}`);
}
