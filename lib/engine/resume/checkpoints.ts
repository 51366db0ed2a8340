import { renameSync } from 'node:fs';
import { dirname } from 'node:path';
import { messageOf, UsageError, WarcflowError } from '../../base/errors.js';
import { workDirOf } from '../../base/run-id.js';
import type { RunContext } from '../../plan/context.js';
import { writingIn } from '../../storage/disk.js';
import type { Leaf } from '../commits.js';
import { filePrefixOf, type Task, type TaskResult } from '../task.js';
import type { Workspace } from '../workspace.js';
import { decodeEntry, encodeEntry, filesNamedIn } from './entry.js';
import { headerOf, type Header, type RunFacts } from './header.js';
import { Journal } from './journal.js';
import { journalOf } from './left-folders.js';
import { findSavedRun, type SavedRun } from './saved-run.js';

/** Keeps the results of finished tasks in a journal, and gives back those of the run that this one resumes. */
export class Checkpoints {
  /** Unset when this run keeps no journal. */
  private header: Header | undefined;
  private saved: SavedRun | undefined;
  private journal: Journal | undefined;
  /** The partitions that the journal holds, by stage. */
  private readonly finished = new Map<number, Set<number>>();
  private resume = false;
  private hasExchanges = false;

  constructor(
    private readonly workspace: Workspace,
    private readonly context: RunContext,
  ) {}

  get resumed(): boolean {
    return this.saved !== undefined;
  }

  /** What servers listed for the run that this one resumes. */
  get snapshots(): Header['snapshots'] {
    return this.saved?.header.snapshots;
  }

  get isActive(): boolean {
    return this.header !== undefined;
  }

  /** How many tasks a later run could take over. */
  get finishedTasks(): number {
    return [...this.finished.values()].reduce((sum, partitions) => sum + partitions.size, 0);
  }

  /** Notes what decides the results, before any task runs. With `resume`, takes over the folders of a killed run. */
  prepare(facts: RunFacts, resume: boolean): void {
    this.resume = resume;
    this.hasExchanges = facts.plan.nodes.some((node) => node.kind === 'exchange');
    try {
      if ([...facts.listings.values()].flat().some((split) => split.live)) {
        throw new Error('the input is a stream, which cannot be read again; save it to a file first');
      }
      this.header = headerOf(facts);
    } catch (error) {
      if (resume) throw new UsageError(`cannot resume this job: ${messageOf(error)}`);
      return;
    }
    if (!resume) return;
    const found = findSavedRun(this.workspace, this.header);
    if (typeof found === 'string') return this.context.warn(`nothing to resume: ${found}; running from the start`);
    this.workspace.adopt(found.runId, found.manifest, this.context.warn);
    this.context.settings.seeds = found.header.seeds;
    this.saved = found;
  }

  /** Call it once the outputs are open. From here on, the adopted folders are this run's. */
  begin(): void {
    if (!this.saved) return;
    const manifest = this.workspace.markAsSaved(true);
    this.journal = Journal.reopen(journalOf(manifest, this.workspace.runId), this.saved.contents);
    for (const [stage, offsets] of this.saved.contents.offsets) this.finished.set(stage, new Set(offsets.keys()));
  }

  /** Workers go on when the coordinator is killed, so such a run can be resumed before it has any result. */
  saveIfShared(): void {
    if (this.header && this.context.settings.sharedDir) this.journal ??= this.createJournal(this.header);
  }

  replay({ stage, partition }: Task): TaskResult | undefined {
    const entry = this.journal?.take(stage, partition);
    return entry && decodeEntry(entry, this.workDir, this.context);
  }

  /** Takes the result of a task that has just run. `repeatable` is false if committing uses its parts up. */
  record(task: Task, leaves: readonly Leaf[], result: TaskResult, repeatable: boolean): void {
    // Later stages read this stage's output, which a job with random steps may now have made differently.
    this.journal?.dropStagesAfter(task.stage);
    for (const stage of this.finished.keys()) if (stage > task.stage) this.finished.delete(stage);
    if (!this.header || !repeatable || result.failure) return;
    const entry = this.entryOf(task, leaves, result);
    if (!entry) return;
    try {
      this.journal ??= this.createJournal(this.header);
      this.journal.append(task.stage, task.partition, entry);
      this.finished.set(task.stage, (this.finished.get(task.stage) ?? new Set<number>()).add(task.partition));
    } catch (error) {
      if (this.hasExchanges || this.workspace.stagesOutput || !(error instanceof WarcflowError)) throw error;
      this.header = undefined;
      this.context.warn(`${error.message}; if this run is killed, its further work cannot be resumed`);
    }
  }

  /** Publishing moves the files that the journal names, so a run that is killed meanwhile cannot be resumed. */
  async suspendDuring(publish: () => Promise<void>): Promise<void> {
    const path = this.journal?.path;
    if (!path) return publish();
    const rename = (from: string, to: string): void => writingIn(dirname(path), () => renameSync(from, to));
    rename(path, `${path}.suspended`);
    try {
      await publish();
    } catch (error) {
      try {
        rename(`${path}.suspended`, path);
      } catch {
        this.finished.clear();
      }
      throw error;
    }
  }

  close(): void {
    this.journal?.close();
    this.journal = this.header = undefined;
  }

  private get workDir(): string {
    return workDirOf(this.context.settings.spillDir, this.workspace.runId);
  }

  private entryOf(task: Task, leaves: readonly Leaf[], result: TaskResult): Buffer | undefined {
    const exchanged = result.parts.filter((_part, index) => leaves[index].node.kind === 'exchange');
    try {
      return encodeEntry(result, filesNamedIn(exchanged, filePrefixOf(task), this.workDir));
    } catch {
      // In this process a part may hold anything, such as a class instance. A resumed run makes it again.
      return undefined;
    }
  }

  private createJournal(header: Header): Journal {
    if (this.hasExchanges || !this.workspace.stagesOutput) this.workspace.workDir();
    const manifest = this.workspace.markAsSaved(this.resume);
    return Journal.create(journalOf(manifest, this.workspace.runId), Buffer.from(JSON.stringify(header)));
  }
}
