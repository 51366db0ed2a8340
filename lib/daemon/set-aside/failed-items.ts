import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { counted } from '../../base/wording.js';
import type { RestoreContext } from '../../codec/storable.js';
import { OUTAGE_STREAK } from '../../engine/guard.js';
import { ANY_OUTPUT } from '../../engine/trail.js';
import type { Plan } from '../../plan/plan.js';
import type { IngestSettings } from '../options.js';
import { StateStore } from '../state/store.js';
import { Alarm } from './alarm.js';
import { Entries, type Entry } from './entries.js';
import { withCopies } from './format-1-records.js';
import { lineOf, ListFile } from './list-file.js';
import { Schedule } from './schedule.js';
import { insideKeyOf, stageKeysOf } from './stage-keys.js';
import { Trial } from './trial.js';
import { isOutage, streaksOf, type Verdicts } from './verdicts.js';

const MOST_RETRIES = { count: 1000, bytes: 64 << 20 };
/** In an outage, a batch offers its tasks this many of the items that have failed, and of those never tried. */
const PROBES = { tried: 3, untried: 200 };
/** With this many items waiting for an outage to end, no more input is read. */
const MOST_WAITING = 100_000;

const scheduleIn = (store: StateStore): Schedule => new Schedule(store.space('schedule'));
const alarmIn = (store: StateStore): Alarm => new Alarm(store.space('alarm'));

/** Called in a transaction when the job has changed: what is set aside is left to a replay, and is no sign of an outage. */
export function forgetOldJob(store: StateStore): void {
  scheduleIn(store).clear();
  alarmIn(store).clear();
}

/** Keeps the items that a job has failed on, and decides which are tried again when. */
export class FailedItems {
  readonly entries: Entries;
  /** Why the daemon is paused, if many items in a row have failed. */
  outage: string | undefined;
  /** The entries that have been listed since the start, and still are. */
  readonly newlyListed = new Set<number>();
  private readonly list: ListFile;
  private readonly waitingList: ListFile;
  private readonly schedule: Schedule;
  private readonly alarm: Alarm;
  private readonly asked = new Set<number>();
  private readonly context: RestoreContext;
  /** Where today's job can take items. */
  private readonly heads: Set<string>;
  /** Lines that the file lacks. Undefined if it has others too, and must be written anew. */
  private unwritten: Entry[] | undefined;
  /** The items of the outage, and how many of them their file has. */
  private suspects: Entry[] = [];
  private suspectsWritten: number | undefined;
  private followsSchedule = false;

  constructor(
    private readonly store: StateStore,
    private readonly plan: Plan,
    private readonly settings: IngestSettings,
  ) {
    this.entries = new Entries(store.space('set-aside'), join(settings.state, 'set-aside'));
    this.heads = new Set(stageKeysOf(plan).flatMap((key) => [key, insideKeyOf(key)]));
    this.list = new ListFile(settings.state, 'set-aside.jsonl');
    this.waitingList = new ListFile(settings.state, 'waiting.jsonl');
    this.schedule = scheduleIn(store);
    this.alarm = alarmIn(store);
    this.context = { settings: settings.run, warn: (message) => settings.log('warn', 'warning', message) };
  }

  /** The items that are neither listed nor delivered. */
  get waiting(): number {
    return this.open.filter(({ isListed }) => !isListed).length;
  }

  /** Whether the next batch has items to try that it need not wait with. */
  get hasDue(): boolean {
    return this.hasAsked || this.open.some(({ standing }) => standing === 'due');
  }

  /** Whether items are yet to get the try that the user has asked for. */
  get hasAsked(): boolean {
    return this.asked.size > 0;
  }

  /** Whether the time has come to try items that are set aside. */
  get hasScheduled(): boolean {
    return this.scheduled(this.schedule.scouts(), 1).length > 0 || this.hasWoken;
  }

  /** Whether items that are set aside are likely to get through by now. */
  get hasWoken(): boolean {
    return this.scheduled(this.schedule.woken(this.settings.once), 1).length > 0;
  }

  /** What looks like an outage, though some items get through. */
  get failing(): string | undefined {
    return this.alarm.reason;
  }

  /** Whether so many items wait for an outage to end that no more input is read. */
  get isFull(): boolean {
    const waiting = this.open.filter(({ isListed }) => !isListed);
    return waiting.length >= MOST_WAITING || sizeOf(waiting) >= this.settings.maxSpoolSize;
  }

  /** Fits the entries to today's job. Only a job that runs in workers can try items again. */
  async prepare(hasWorkers: boolean): Promise<void> {
    const { store, entries, plan, settings } = this;
    const meta = store.space('meta');
    if (!meta.get(['listsInState'])) await this.save(this.list.readFormat1(), () => meta.put(['listsInState'], true));
    const steps = new Set([ANY_OUTPUT, ...plan.nodes.map((node) => plan.keyOf(node))]);
    const isStranded = (entry: Entry): boolean =>
      !hasWorkers || !this.canRetry(entry) || (entry.isListed && !steps.has(entry.step));
    await this.save(this.open.filter(isStranded).map((entry) => ({ ...entry, standing: 'confirmed', isListed: true })));
    if (settings.replay) {
      const old = [...entries.listed()].filter(({ head }) => head === undefined);
      await this.save(await withCopies(old, entries, plan, this.context));
      for (const entry of entries.listed()) {
        if (this.canRetry(entry)) this.asked.add(entry.id);
        else this.report({ ...entry, cause: `${entry.cause}; it cannot be replayed, since ${this.obstacleOf(entry)}` });
      }
    }
    if (settings.setAsideWaiting) for (const { id, isListed } of this.open) if (!isListed) this.asked.add(id);
    // A replay tries each item exactly once.
    this.followsSchedule = hasWorkers && !settings.replay;
    this.noteOutage();
  }

  /** A batch either takes new input or tries items again. */
  beginTrial(isRetry: boolean, isSerial: boolean, areFilesGoneForGood: boolean): Trial {
    const { entries, plan, asked, context } = this;
    const pressing = isRetry ? this.pressingRetries() : [];
    const scheduled = isRetry && pressing.length === 0 ? this.scheduledRetries() : [];
    const retries = { entries: [...pressing, ...scheduled], asked, scheduled: new Set(scheduled.map(({ id }) => id)) };
    if (!isRetry) this.schedule.endHeadStart();
    return new Trial(entries, plan, retries, isSerial, areFilesGoneForGood, context, this.failing !== undefined);
  }

  /** Called in the transaction. Gives what to call after the commit, which in turn gives the number of items set aside. */
  write(verdicts: Verdicts, trial: Trial): () => number {
    const { entries, asked, schedule } = this;
    const { saved, removed, failedAgain, recovered } = verdicts;
    const wasListed = ({ id }: Entry): boolean => entries.get(id)?.isListed ?? false;
    const isAnswer = ({ id }: Entry): boolean => asked.has(id) && failedAgain.has(id);
    const listed = saved.filter(({ isListed }) => isListed);
    const added = listed.filter((entry) => !wasListed(entry) || isAnswer(entry));
    const withdrawn = [...removed, ...saved.filter((entry) => !entry.isListed || isAnswer(entry))].filter(wasListed);
    for (const { id } of withdrawn) schedule.remove(id);
    // An item that a stateful operator has given up on has its stage for a step, and only a replay tries it again.
    const failed = listed.filter((entry) => !wasListed(entry) || failedAgain.has(entry.id));
    schedule.add(failed.filter(({ copy, step, head }) => copy && step !== head));
    for (const step of recovered) schedule.noteRecovery(step, trial.began);
    entries.write(verdicts);
    this.alarm.write(trial.attempts, recovered);
    return () => {
      entries.remember(verdicts);
      for (const { id } of withdrawn) this.newlyListed.delete(id);
      for (const id of [...failedAgain, ...removed.map(({ id }) => id)]) asked.delete(id);
      for (const entry of added) this.report(entry);
      this.unwritten = withdrawn.length > 0 ? undefined : this.unwritten?.concat(added);
      if (saved.length + removed.length > 0) this.noteOutage();
      this.refreshAlarm();
      return added.length;
    };
  }

  /** Brings the lists up to date. It may be repeated. */
  writeLists(): void {
    const { unwritten, suspects } = this;
    this.unwritten = undefined;
    if (unwritten) this.list.append(unwritten);
    else this.list.replace(this.entries.listed());
    this.unwritten = [];
    if (this.suspectsWritten !== suspects.length) this.waitingList.replace(suspects);
    this.suspectsWritten = suspects.length;
  }

  /** Those that were set aside before this start are in none of its figures. */
  warnOfEarlier(): void {
    const count = this.entries.countListed();
    if (count <= this.newlyListed.size) return;
    const message = `${this.list.path} still lists ${counted(count, 'undelivered record')}`;
    this.settings.log('warn', 'left-set-aside', this.failing ? `${message}; ${this.failing}` : message, { count });
  }

  private get open(): Entry[] {
    return [...this.entries.open.values()];
  }

  private pressingRetries(): Entry[] {
    const due = this.open.filter(({ id, standing }) => standing === 'due' && !this.asked.has(id));
    const asked = [...this.asked].slice(0, MOST_RETRIES.count).map((id) => this.entries.get(id)!);
    return [...asManyAsFit([...asked, ...due]), ...this.outages.flatMap(probesOf)];
  }

  private scheduledRetries(): Entry[] {
    const both = [this.schedule.scouts(), this.schedule.woken(this.settings.once)].flatMap((ids) =>
      this.scheduled(ids, MOST_RETRIES.count),
    );
    return asManyAsFit([...new Map(both.map((entry) => [entry.id, entry])).values()].sort((a, b) => a.id - b.id));
  }

  private scheduled(ids: Iterable<number>, most: number): Entry[] {
    const found: Entry[] = [];
    for (const id of this.followsSchedule ? ids : []) {
      const entry = this.entries.get(id);
      if (entry?.isListed && this.canRetry(entry) && found.push(entry) === most) break;
    }
    return found;
  }

  private get outages(): Entry[][] {
    return streaksOf(this.open.filter(({ id }) => !this.asked.has(id))).filter(isOutage);
  }

  private async save(saved: Entry[], besides = (): void => {}): Promise<void> {
    await this.store.transaction(async () => (this.entries.write({ saved, removed: [] }), besides()));
    this.entries.remember({ saved, removed: [] });
  }

  private canRetry(entry: Entry): boolean {
    return this.obstacleOf(entry) === undefined;
  }

  private obstacleOf({ head, copy }: Entry): string | undefined {
    const { entries } = this;
    if (!copy) return 'the state has no copy of it';
    if (!existsSync(join(entries.itemFolder, copy.name))) return `${join(entries.itemFolder, copy.name)} is gone`;
    return this.heads.has(head!) ? undefined : `the job no longer has ${head}`;
  }

  private report(entry: Entry): void {
    this.newlyListed.add(entry.id);
    this.settings.log('error', 'set-aside', `set aside ${entry.place}: ${entry.cause}`, lineOf(entry));
  }

  private noteOutage(): void {
    const { outages } = this;
    const streak: Entry[] | undefined = outages[0];
    const latest = streak?.reduce((a, b) => (b.time >= a.time && !b.isUntried ? b : a));
    this.suspects = outages.flat();
    this.outage =
      streak &&
      `${OUTAGE_STREAK} or more records in a row have failed, and ${streak.length} wait: ${latest!.cause}; they are ` +
        `listed in ${this.waitingList.path}, and if they are bad themselves, a start with setAsideWaiting ` +
        '(--set-aside-waiting) sets them aside';
  }

  private refreshAlarm(): void {
    const before = this.failing;
    this.alarm.refresh();
    if (this.failing && !before) this.settings.log('error', 'failing', this.failing);
    if (before && !this.failing) this.settings.log('info', 'recovered', 'records get through again');
  }
}

function asManyAsFit(entries: Entry[]): Entry[] {
  let bytes = 0;
  return entries.filter(
    ({ copy }, index) => index === 0 || (index < MOST_RETRIES.count && (bytes += copy!.size) <= MOST_RETRIES.bytes),
  );
}

const sizeOf = (entries: Entry[]): number => entries.reduce((sum, { copy }) => sum + (copy?.size ?? 0), 0);

/** The items that failed longest ago tell of a recovery, and the newest untried ones of a run of bad items. */
function probesOf(streak: Entry[]): Entry[] {
  const tried = streak.filter(({ isUntried }) => !isUntried).sort((a, b) => a.time - b.time);
  const untried = streak.filter(({ isUntried }) => isUntried);
  return [...tried.slice(0, PROBES.tried), ...untried.slice(-PROBES.untried).reverse()];
}
