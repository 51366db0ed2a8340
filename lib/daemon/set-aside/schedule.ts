import { ANY_OUTPUT } from '../../engine/trail.js';
import type { StateKey, StateSpace } from '../../plan/live.js';
import { byStep, groupsOf, type Entry } from './entries.js';

const SHORTEST_WAIT_MS = 1000;
/** A try of an item that crashes or hangs a worker holds up all others. */
const SHORTEST_WAIT_AFTER_CRASH_MS = 600_000;
/** A restart often follows a repair, so it brings forward the scouts that are due within this time. */
const HEAD_START_MS = 300_000;
/** How long an item rests before its first, second, … wake. So a flaky service does not keep bad items going round. */
const RESTS_MS = [0, 0, 10_000, 100_000, 1_000_000, 10_000_000];
const COMMONEST_ERRORS = 3;

interface Appointment {
  step: string;
  /** When the item was set aside, and when it last failed. */
  since: number;
  failedAt: number;
  wakes: number;
  /** When it is tried next, if it is a scout. */
  scoutAt?: number;
}

/**
 * Says when items that are set aside get another try.
 *
 * An item that gets past a step proves little, since the function may have returned before it called its service. The
 * only proof of a recovery is an item that has failed and then gets through. So a few of the items that fail together
 * become scouts, which are tried at doubling intervals. Once any failed item gets through, all of its step are woken.
 */
export class Schedule {
  private headStart = HEAD_START_MS;

  constructor(private readonly state: StateSpace) {}

  /** The ids of the scouts whose time has come. */
  *scouts(): Generator<number> {
    for (const [, at, id] of this.state.keys(['scout'])) {
      if ((at as number) > Date.now() + this.headStart) return;
      yield id as number;
    }
  }

  /** The ids of the items whose step has recovered since they failed. A run that `endsSoon` cannot let them rest. */
  *woken(endsSoon: boolean): Generator<number> {
    for (const [, step] of this.state.keys(['recovered'])) {
      const recoveredAt = this.state.get<number>(['recovered', step])!;
      for (const [wakes, rest] of RESTS_MS.entries()) {
        for (const [, , , failedAt, id] of this.state.keys(['resting', step, wakes])) {
          if ((failedAt as number) >= Math.min(recoveredAt, endsSoon ? Infinity : Date.now() - rest)) break;
          yield id as number;
        }
      }
    }
  }

  /** Called after the first batch. */
  endHeadStart(): void {
    this.headStart = 0;
  }

  /** Takes the items that have just failed and are listed. This and the methods below are called in a transaction. */
  add(failed: Entry[]): void {
    const now = Date.now();
    const scouts = new Set(byStep(failed).flatMap(scoutsAmong));
    for (const entry of failed) {
      const { id, step } = entry;
      const { since = now, failedAt = now, wakes = 0 } = this.remove(id) ?? {};
      const wasWoken = failedAt < (this.state.get<number>(['recovered', step]) ?? 0);
      const wait = Math.max(now - since, step === ANY_OUTPUT ? SHORTEST_WAIT_AFTER_CRASH_MS : SHORTEST_WAIT_MS);
      const appointment: Appointment = { step, since, failedAt: now, wakes: wakes + Number(wasWoken) };
      if (scouts.has(entry)) appointment.scoutAt = now + wait;
      this.state.put(['item', id], appointment);
      for (const key of indexKeysOf(id, appointment)) this.state.put(key, true);
    }
  }

  remove(id: number): Appointment | undefined {
    const appointment = this.state.get<Appointment>(['item', id]);
    if (appointment) for (const key of [['item', id], ...indexKeysOf(id, appointment)]) this.state.remove(key);
    return appointment;
  }

  /** Wakes the items that failed at `step` before `time`. */
  noteRecovery(step: string, time: number): void {
    this.state.put(['recovered', step], time);
  }

  /** Leaves all that is set aside so far to a replay. */
  clear(): void {
    for (const key of this.state.keys([])) this.state.remove(key);
  }
}

function indexKeysOf(id: number, { step, wakes, failedAt, scoutAt }: Appointment): StateKey[] {
  const resting = ['resting', step, wakes, failedAt, id];
  return scoutAt === undefined ? [resting] : [resting, ['scout', scoutAt, id]];
}

/** Some of them may be bad for good, so the scouts differ in their errors and in their places. */
function scoutsAmong(entries: Entry[]): Entry[] {
  const alike = groupsOf(entries, ({ cause, place }) => cause.replace(place, '').replace(/\S*\/\S*/g, ''));
  const commonest = alike.sort((a, b) => b.length - a.length).slice(0, COMMONEST_ERRORS);
  return [entries[0], entries[entries.length >> 1], entries.at(-1)!, ...commonest.map((group) => group.at(-1)!)];
}
