import { LATEST_ATTEMPTS, OUTAGE_STREAK, type Attempt } from '../../engine/guard.js';
import type { StateSpace } from '../../plan/live.js';

/** Of the latest 100 items, 30% may be bad for months without ever reaching this share by chance. */
const MOST = { among: 100, share: 0.6, atLeast: 20 };
/** One run of bad items that good ones follow is over. An outage comes back after each item that is passed over. */
const LEAST_RUNS = 3;

interface Outcome {
  cause: string | undefined;
  hasWaited: boolean;
}

/** A step's outcomes in the state: a digit for each, which adds 1 for a wait and 2 for a failure, and the last cause. */
type Stored = [step: string, digits: string, cause: string];
const KEY = ['outcomes'];

/** What a task has done with new items. One that was not guarded only says how many it got through. */
export type Attempts = Attempt[] | number;

/**
 * Notices an outage that never fails ten items in a row, because the function returns early for some. That cannot be
 * told from many bad items for certain, so it is only reported, and holds nothing up.
 */
export class Alarm {
  /** What looks like an outage, if anything does. */
  reason: string | undefined;

  constructor(private readonly state: StateSpace) {
    this.refresh();
  }

  /** Takes what a batch has seen, and the steps at which failed items have got through. Called in its transaction. */
  write(tasks: Attempts[], recovered: Iterable<string>): void {
    const outcomes = this.read();
    for (const step of recovered) outcomes.delete(step);
    for (const attempts of tasks) {
      if (typeof attempts !== 'number') attempts.forEach((attempt) => add(attempt, outcomes));
      else for (const list of outcomes.values()) list.push(...successes(Math.min(attempts, LATEST_ATTEMPTS)));
    }
    const stored = [...outcomes].flatMap(([step, all]): Stored[] => {
      const list = all.slice(-LATEST_ATTEMPTS);
      const digits = list.map((outcome) => Number(outcome.hasWaited) + 2 * Number(hasFailed(outcome))).join('');
      return list.some(hasFailed) ? [[step, digits, list.findLast(hasFailed)!.cause!]] : [];
    });
    if (stored.length > 0) this.state.put(KEY, stored);
    else this.clear();
  }

  /** Called after the commit. */
  refresh(): void {
    this.reason = [...this.read().values()].map(reasonIn).find(Boolean);
  }

  /** Called in a transaction. */
  clear(): void {
    this.state.remove(KEY);
  }

  /** For each step that has failed of late, the outcomes of the items since. */
  private read(): Map<string, Outcome[]> {
    const stored = this.state.get<Stored[]>(KEY) ?? [];
    return new Map(
      stored.map(([step, digits, cause]) => [
        step,
        [...digits].map(Number).map((digit) => ({ cause: digit >= 2 ? cause : undefined, hasWaited: digit % 2 === 1 })),
      ]),
    );
  }
}

function add({ steps, fault, hasWaited }: Attempt, outcomes: Map<string, Outcome[]>): void {
  if (fault && !outcomes.has(fault.step)) outcomes.set(fault.step, []);
  for (const step of fault ? [fault.step] : steps) outcomes.get(step)?.push({ cause: fault?.cause, hasWaited });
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
