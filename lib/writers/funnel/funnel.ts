import { DOCUMENTS, MASKED } from '../../base/counters.js';
import type { Progress } from '../../plan/run-options.js';

/** FineWeb's steps, in their order. */
export const CLEAN_STEPS = [
  'urls',
  'main-text',
  'language',
  'repetition',
  'quality',
  'c4',
  'fineweb',
  'near-duplicates',
  'pii',
] as const;

/** The name of one step of `cleanCorpus`. */
export type CleanStep = (typeof CLEAN_STEPS)[number];

/** How many documents each step of `cleanCorpus` has dropped, and why. */
export interface Funnel {
  /** The pages and rows that went in. */
  documents: number;
  /** The steps that have run and may drop something. Reasons come commonest first. */
  steps: { step: CleanStep; dropped: number; left: number; reasons: [reason: string, count: number][] }[];
  /** The documents that came out. */
  kept: number;
  /** How many e-mail and IP addresses were masked. Undefined if that step has not run. */
  masked: Record<keyof typeof MASKED, number> | undefined;
}

/**
 * Gives what `cleanCorpus` has done in a run, from that run's progress. Undefined for a run without it.
 *
 * @example
 * ```js
 * let funnel;
 * const onProgress = (progress) => (funnel = funnelOf(progress));
 * await readJson('texts.jsonl').pipe(cleanCorpus(), count()).run({ onProgress });
 * ```
 */
export function funnelOf({ dropped, counters }: Pick<Progress, 'dropped' | 'counters'>): Funnel | undefined {
  if (counters[DOCUMENTS] === undefined) return undefined;
  const tallies = CLEAN_STEPS.flatMap((step) => {
    const entries = dropped.filter(({ filter }) => filter === step);
    const sums = new Map<string, number>();
    for (const [reason, count] of entries.flatMap(({ reasons = {} }) => Object.entries(reasons))) {
      sums.set(reason, (sums.get(reason) ?? 0) + count);
    }
    const reasons = [...sums].sort((a, b) => b[1] - a[1] || (a[0] < b[0] ? -1 : 1));
    return entries.length === 0 ? [] : { step, dropped: entries.reduce((sum, { count }) => sum + count, 0), reasons };
  });
  // They are counted once they are read, which a blocked page never is.
  const documents = counters[DOCUMENTS] + (tallies.find(({ step }) => step === 'urls')?.dropped ?? 0);
  let left = documents;
  const steps = tallies.map((tally) => ({ ...tally, left: (left -= tally.dropped) }));
  const [emails, ipv4, ipv6] = [counters[MASKED.emails], counters[MASKED.ipv4], counters[MASKED.ipv6]];
  const masked =
    (emails ?? ipv4 ?? ipv6) === undefined ? undefined : { emails: emails ?? 0, ipv4: ipv4 ?? 0, ipv6: ipv6 ?? 0 };
  return { documents, steps, kept: left, masked };
}

/** The funnel of two runs of one recipe. */
export function addFunnels(a: Funnel, b: Funnel): Funnel {
  const counters: Record<string, number> = { [DOCUMENTS]: 0 };
  for (const { documents, steps, masked } of [a, b]) {
    counters[DOCUMENTS] += documents - (steps.find(({ step }) => step === 'urls')?.dropped ?? 0);
    for (const [kind, count] of Object.entries(masked ?? {})) {
      const name = MASKED[kind as keyof typeof MASKED];
      counters[name] = (counters[name] ?? 0) + count;
    }
  }
  const dropped = [...a.steps, ...b.steps].map(({ step, dropped: count, reasons }) => ({
    filter: step,
    count,
    reasons: Object.fromEntries(reasons),
  }));
  return funnelOf({ dropped, counters })!;
}
