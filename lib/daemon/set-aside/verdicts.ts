import { OUTAGE_STREAK, type Failure } from '../../engine/guard.js';
import { byStep, type Changes, type Entry } from './entries.js';

/** Many that fail together right after a success may have met the next outage, so they get a second try. */
const MOST_STRIKES = 2;

/** A failure of one batch, with where it belongs. */
export interface Finding extends Failure, Pick<Entry, 'head' | 'savedIn'> {
  /** It needs no further try. */
  isCertain?: boolean;
}

/** What the tasks of one batch have found. */
export interface Evidence {
  /** The entries that were given to tasks. */
  retried: Entry[];
  /** The ids of those that the user has asked for. */
  asked: ReadonlySet<number>;
  /** The ids of those that are set aside, and are only tried in case an outage has ended. */
  scheduled: ReadonlySet<number>;
  findings: Finding[];
  /** For each step, when the last item began that got past it. */
  passed: ReadonlyMap<string, number>;
}

export interface Verdicts extends Changes {
  /** The ids of the entries that have been tried again, and have failed again. */
  failedAgain: Set<number>;
  /** The steps that an item has got past which had failed there. */
  recovered: Set<string>;
}

/** The entries that fail at one step, with no item past it since. Enough of them are an outage. */
export function streaksOf(entries: Iterable<Entry>): Entry[][] {
  return byStep([...entries].filter(({ standing, strikes }) => standing === 'suspect' && strikes === 0));
}

export const isOutage = (streak: Entry[]): boolean => streak.length >= OUTAGE_STREAK;

/** Tells outages from bad items. Changes nothing itself. */
export function judge(open: ReadonlyMap<number, Entry>, nextId: number, evidence: Evidence): Verdicts {
  const { retried, asked, scheduled, findings, passed } = evidence;
  const unclaimed = new Map(findings.map((finding) => [finding.id, finding]));
  const removed = retried.filter(({ id }) => !unclaimed.has(String(id)));
  const recovered = new Set(removed.filter(({ isUntried }) => !isUntried).map(({ step }) => step));
  // In a job that has been mended, the step that an item failed at may be gone.
  const working = new Set([...passed.keys(), ...recovered]);
  const entries = new Map(open);
  for (const { id } of removed) entries.delete(id);
  for (const entry of entries.values()) {
    if (entry.standing === 'suspect' && working.has(entry.step)) entries.set(entry.id, { ...entry, standing: 'due' });
  }

  const standingOf = ({ step, time, copy, isCertain }: Finding): Entry['standing'] =>
    isCertain || !copy ? 'confirmed' : (passed.get(step) ?? -Infinity) > time ? 'due' : 'suspect';
  const struck: Entry[] = [];
  const failedAgain = new Set<number>();
  for (const before of retried) {
    const finding = unclaimed.get(String(before.id));
    unclaimed.delete(String(before.id));
    if (!finding || finding.isUntried) continue;
    const { step, cause } = finding;
    failedAgain.add(before.id);
    if (scheduled.has(before.id)) {
      entries.set(before.id, { ...(entries.get(before.id) ?? before), step, cause });
      continue;
    }
    const entry: Entry = { ...before, step, cause, time: Date.now(), isUntried: false, standing: standingOf(finding) };
    entries.set(entry.id, entry);
    const followsSuccess = before.standing === 'due' || (working.has(step) && entry.standing === 'suspect');
    if (asked.has(entry.id)) entry.standing = 'confirmed';
    else if (followsSuccess && step === before.step) struck.push(entry);
  }
  for (const group of byStep(struck)) {
    for (const entry of group) {
      entry.isListed = true;
      if (++entry.strikes === MOST_STRIKES || !isOutage(group)) entry.standing = 'confirmed';
    }
  }
  for (const finding of unclaimed.values()) {
    const { head, step, cause, place, file, offset, copy, savedIn, isUntried } = finding;
    const facts = { head, step, cause, place, file, offset, copy, savedIn, isUntried, time: Date.now() };
    entries.set(nextId, { ...facts, id: nextId++, standing: standingOf(finding), strikes: 0, isListed: false });
  }

  for (const streak of streaksOf(entries.values())) {
    const isListed = !isOutage(streak);
    for (const entry of streak) {
      if (isListed && entry.isUntried) entries.set(entry.id, { ...entry, standing: 'due' });
      else if (entry.isListed !== isListed) entries.set(entry.id, { ...entry, isListed });
    }
  }
  const saved = [...entries.values()].filter((entry) => entry !== open.get(entry.id));
  for (const entry of saved) entry.isListed ||= entry.standing === 'confirmed';
  return { saved, removed, failedAgain, recovered };
}
