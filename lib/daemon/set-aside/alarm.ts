import { LATEST_ATTEMPTS, OUTAGE_STREAK, type Attempt } from '../../engine/guard.js';

/** Of the latest 100 items, 30% may be bad for months without ever reaching this share by chance. */
const MOST = { among: 100, share: 0.6, atLeast: 20 };
/** One run of bad items that good ones follow is over. An outage comes back after each item that is passed over. */
const LEAST_RUNS = 3;

interface Outcome {
  cause: string | undefined;
  hasWaited: boolean;
}

/** What a task has done with new items. One that was not guarded only says how many it got through. */
export type Attempts = Attempt[] | number;

/**
 * Notices an outage that never fails ten items in a row, because the function returns early for some. That cannot be
 * told from many bad items for certain, so it is only reported, and holds nothing up.
 */
export class Alarm {
  /** What looks like an outage, if anything does. */
  reason: string | undefined;
  /** For each step that has failed of late, the outcomes of the items since. */
  private readonly outcomes = new Map<string, Outcome[]>();

  /** Takes what a committed batch has seen, and the steps at which failed items have got through. */
  note(tasks: Attempts[], recovered: Iterable<string>): void {
    const { outcomes } = this;
    for (const step of recovered) outcomes.delete(step);
    for (const attempts of tasks) {
      if (typeof attempts !== 'number') attempts.forEach((attempt) => this.add(attempt));
      else for (const list of outcomes.values()) list.push(...successes(Math.min(attempts, LATEST_ATTEMPTS)));
    }
    this.reason = undefined;
    for (const [step, list] of outcomes) {
      list.splice(0, list.length - LATEST_ATTEMPTS);
      if (list.some(hasFailed)) this.reason ??= reasonIn(list);
      else outcomes.delete(step);
    }
  }

  private add({ steps, fault, hasWaited }: Attempt): void {
    const { outcomes } = this;
    if (fault && !outcomes.has(fault.step)) outcomes.set(fault.step, []);
    for (const step of fault ? [fault.step] : steps) outcomes.get(step)?.push({ cause: fault?.cause, hasWaited });
  }
}

const hasFailed = ({ cause }: Outcome): boolean => cause !== undefined;

const successes = (count: number): Outcome[] => Array<Outcome>(count).fill({ cause: undefined, hasWaited: true });

const runsIn = (list: Outcome[]): number =>
  list.filter((outcome, at) => hasFailed(outcome) && (at === 0 || !hasFailed(list[at - 1]))).length;

function reasonIn(list: Outcome[]): string | undefined {
  // If the failures come after waiting for something, an item that has not waited has not met that.
  const sinceAnswer = list.slice(list.findLastIndex((outcome) => !hasFailed(outcome) && outcome.hasWaited) + 1);
  const unanswered = sinceAnswer.filter((outcome) => hasFailed(outcome) && outcome.hasWaited).length;
  const latest = list.slice(-MOST.among);
  const failures = latest.filter(hasFailed).length;
  const evidence =
    failures >= MOST.atLeast && failures > latest.length * MOST.share && runsIn(latest) >= LEAST_RUNS
      ? latest
      : unanswered >= OUTAGE_STREAK && runsIn(sinceAnswer) >= LEAST_RUNS
        ? sinceAnswer
        : undefined;
  const failed = evidence?.filter(hasFailed);
  return (
    failed &&
    `${failed.length} of the last ${evidence!.length} records have failed, which looks like an outage: ` +
      `${failed.at(-1)!.cause}; they are set aside, and arrive by themselves when it is over`
  );
}
