import { isAbsolute, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { whenAborted } from '../base/abort.js';
import { isS3 } from '../base/address.js';
import { mapInTurn, runAll, untilAborted } from '../base/async.js';
import { isPassing } from '../base/error-kinds.js';
import { codeOf, messageOf, UNFINISHED, UsageError } from '../base/errors.js';
import { LostFileError } from '../base/file-errors.js';
import { newSharedDir } from '../base/run-id.js';
import { counted } from '../base/wording.js';
import type { RunContext } from '../plan/context.js';
import type { JobArgs } from '../plan/job.js';
import type { Batch } from '../plan/live.js';
import type { ActionNode, SourceNode, Split } from '../plan/nodes.js';
import { Plan, type Head } from '../plan/plan.js';
import { withReplacements } from '../plan/replacements.js';
import type { RunOptions } from '../plan/run-options.js';
import { publicationsOf } from '../publish/publication.js';
import { publishTogether } from '../publish/publish-together.js';
import { watchServers } from '../storage/patience.js';
import { RemoteCopies } from '../storage/remote-copies.js';
import { Commits } from './commits.js';
import { ProgressTracker } from './progress.js';
import { Checkpoints } from './resume/checkpoints.js';
import { identityOf, outputPathsOf } from './resume/identity.js';
import { resolveSettings } from './settings.js';
import { StageRun, type RunState } from './stage-run.js';
import type { Executor } from './task.js';
import { Workspace } from './workspace.js';

/** Where a job's tasks may run besides this process. */
export interface Placement {
  /** Undefined for a job that was given as a value. */
  jobUrl: string | undefined;
  /** Set by a daemon, which keeps its own account of what is done. */
  batch?: Batch & Pick<RunState, 'onCommit'>;
  /** Where the run makes the folder that it shares with other machines. */
  sharedParent?: string;
  chooseExecutor(run: RunToPlace): Executor | undefined;
}

interface RunToPlace {
  plan: Plan;
  inputs: Split[];
  mostPartitions: number;
  context: RunContext;
  isResumed: boolean;
  /** The shared folders of killed runs of this job that it does not resume. */
  abandoned: string[];
}

/** Runs actions together and gives their results. Either all of their output is published, or none. */
export async function runActions(
  actions: readonly ActionNode[],
  options: RunOptions,
  placement?: Placement,
  args: JobArgs = {},
): Promise<unknown[]> {
  for (let mayResume = true; ; mayResume = false) {
    options.signal?.throwIfAborted();
    const wanted = placement ? actions : withReplacements(actions, resolveSettings(options));
    const coordinator = new Coordinator(new Plan(wanted), options, placement);
    let keepsWork = false;
    try {
      const results = await coordinator.complete(args, mayResume);
      return wanted.map((action) => results.get(action));
    } catch (error) {
      keepsWork = coordinator.keepsWorkAfter(error);
      if (!(error instanceof LostFileError) || !coordinator.startsOver(error)) throw error;
    } finally {
      await coordinator.close(keepsWork);
    }
  }
}

class Coordinator {
  private readonly run: RunState;
  private readonly context: RunContext;
  private readonly options: RunOptions;
  private readonly placement: Placement | undefined;
  private readonly workspace: Workspace;
  private readonly controller = new AbortController();
  private readonly listings = new Map<SourceNode, Split[]>();
  /** Set once a stage writes where nothing can be taken back, such as standard output. */
  private irrevocable = false;
  private stageRun: StageRun | undefined;
  private readonly ignoreSignal: () => void;
  private readonly endPatience: (() => void) | undefined;

  constructor(plan: Plan, options: RunOptions, placement: Placement | undefined) {
    const settings = resolveSettings(options);
    const batch = placement?.batch;
    if (batch) [settings.partSize, settings.holdsParts] = [batch.partSize, batch.holdsParts];
    for (const [id, { seed }] of plan.nodes.entries()) {
      // Otherwise every batch would draw the same numbers.
      if (seed !== undefined) settings.seeds[id] = seed + (batch?.number ?? 0);
    }
    const targets = plan.actions.flatMap((action) => action.target ?? []);
    const repeated = targets.find((target, index) => targets.indexOf(target) !== index);
    if (repeated) throw new UsageError(`two outputs of one job are both written to ${repeated}`);
    for (const { target, isFolder } of plan.actions) {
      const isOnDisk = target !== undefined && !isFolder && isAbsolute(target);
      const inner = isOnDisk && targets.find((other) => other.startsWith(target + sep));
      if (inner) throw new UsageError(`one output of the job is the file ${target}, so another cannot be ${inner}`);
    }

    const { signal } = this.controller;
    const tracker = new ProgressTracker(plan, options);
    const workspace = new Workspace(identityOf(plan, placement?.jobUrl), outputPathsOf(plan), settings);
    if (placement?.sharedParent) settings.sharedDir = newSharedDir(placement.sharedParent);
    this.options = options;
    this.placement = placement;
    this.workspace = workspace;
    // Copies are of no use to other machines, or for input that may never be read.
    const stopsEarly =
      plan.actions.every((action) => action.stopsEarly) ||
      plan.nodes.some((node) => node.kind === 'exchange' && node.quota);
    const readsAllHere = !settings.sharedDir && !options.resume && !stopsEarly;
    // More tasks would change the partitions of a shuffle, and with them the order of its output.
    const savesAsItReads = outputPathsOf(plan).length > 0 && plan.nodes.every((node) => node.kind !== 'exchange');
    this.context = {
      settings,
      fieldStamps: plan.fieldStamps,
      signal,
      planOutlivesRun: !placement,
      batch,
      copies: readsAllHere ? new RemoteCopies(() => workspace.workDir()) : undefined,
      get isResumable(): boolean {
        return checkpoints.isActive;
      },
      wantsSmallTasks: Boolean(options.resume) || savesAsItReads,
      account: () => ({ progress: tracker.progress, firstDamage: tracker.firstDamage }),
      workDir: () => workspace.workDir(),
      stagingDir: (parent) => workspace.stagingDir(parent),
      warn: (message) => tracker.warn(message),
      count: (name, amount) => tracker.count(name, amount),
    };
    const { runId } = workspace;
    const checkpoints: Checkpoints = new Checkpoints(workspace, this.context);
    const commits = new Commits();
    this.run = { plan, settings, signal, tracker, runId, checkpoints, commits, counts: [], executor: undefined };
    this.run.onCommit = batch?.onCommit?.bind(batch);
    this.ignoreSignal = whenAborted(options.signal, () => this.controller.abort(options.signal?.reason));
    // A daemon pauses and says so by itself.
    this.endPatience = batch ? undefined : watchServers({ onWait: (line) => tracker.warn(line) });
  }

  async complete(args: JobArgs, mayResume: boolean): Promise<Map<ActionNode, unknown>> {
    const { plan, commits, tracker, signal, checkpoints } = this.run;
    await this.listInputs();
    const abandoned = await this.openOutputs(args, mayResume);
    const inputs = [...this.listings.values()].flat();
    this.run.isPaced = inputs.length > 0 && inputs.every(({ paced }) => paced);
    this.run.executor = this.placement?.chooseExecutor({
      ...{ plan, inputs, abandoned, context: this.context, isResumed: checkpoints.resumed },
      mostPartitions: Math.max(...this.run.counts),
    });
    await this.run.executor?.prepare?.();
    checkpoints.saveIfShared();
    tracker.report();

    for (const [index, { head, branches }] of plan.stages.entries()) {
      const leaves = plan.leaves(branches, 0, this.run.counts);
      if (!commits.wanted(leaves)) continue;
      this.irrevocable ||= !commits.repeatable(leaves);
      this.stageRun = new StageRun(this.run, index, await this.splitsOf(head));
      await this.stageRun.complete();
    }

    this.endPatience?.();
    const results = await mapInTurn(commits.collectors, (collector) => collector.result());
    tracker.report();
    signal.throwIfAborted();
    const publishOthers = async (): Promise<void> => {
      for (const collector of commits.collectors) await collector.publish?.();
    };
    await checkpoints.suspendDuring(() => publishTogether(this.context, publishOthers));
    return new Map(plan.actions.map((action, index) => [action, results[index]]));
  }

  /** Whether the run can begin afresh now that a file of the run that it resumes is gone. Warns if so. */
  startsOver(error: LostFileError): boolean {
    if (!this.run.checkpoints.resumed || this.irrevocable) return false;
    this.context.warn(`cannot resume: ${error.message}; running from the start`);
    return true;
  }

  /** Whether the tasks that are finished should outlive the run, now that it has failed. */
  keepsWorkAfter(error: unknown): boolean {
    const { resume, keepOnPassingError } = this.options;
    const hasPublished = publicationsOf(this.context).some(
      ({ swap }) => swap?.state === 'new' || swap?.state === 'pending',
    );
    if (hasPublished || error instanceof LostFileError || codeOf(error) === 'OUTPUT_CLOSED') return false;
    const cause = codeOf(error) === UNFINISHED ? (error as Error).cause : error;
    return this.run.checkpoints.finishedTasks > 0 && Boolean(resume || (keepOnPassingError && isPassing(cause)));
  }

  async close(keepsWork: boolean): Promise<void> {
    this.ignoreSignal();
    this.endPatience?.();
    this.controller.abort();
    const { executor, commits, checkpoints } = this.run;
    await runAll(
      [
        () => executor?.close(keepsWork),
        () => this.stageRun?.idle(),
        ...commits.collectors.map((collector) => () => collector.close?.()),
        ...publicationsOf(this.context).map((publication) => () => publication.close()),
        () => checkpoints.close(),
        () => keepsWork && this.keepWork(),
        () => this.workspace.remove(),
      ],
      // It must neither hide the run's own error, nor pass off published output as a failure.
      (error) => this.context.warn(`cleaning up failed: ${messageOf(error)}`),
    );
  }

  private keepWork(): void {
    const folders = this.workspace.keep();
    const [tasks, { totalTasks }] = [this.run.checkpoints.finishedTasks, this.run.tracker];
    const message =
      `kept ${tasks} of ${counted(totalTasks, 'task')} in ${folders.join(' and ')}; ` +
      'to go on from there, run it again with resume (--resume)';
    if (this.options.onKept) this.options.onKept({ tasks, totalTasks, folders, message });
    else this.context.warn(message);
  }

  /** Takes over or sweeps what earlier runs left. A run that cannot open its outputs leaves all that as it is. */
  private async openOutputs(args: JobArgs, mayResume: boolean): Promise<string[]> {
    const { plan, settings, commits, checkpoints, tracker } = this.run;
    const { resume = false, keepOnPassingError, spillDir } = this.options;
    const journaled =
      !this.context.batch &&
      (resume || keepOnPassingError || this.placement !== undefined || outputPathsOf(plan).length > 0);
    // A run of one task has nothing to resume until it is all but over, unless its output has yet to be uploaded.
    const isWorthIt = tracker.totalTasks > 1 || settings.sharedDir || outputPathsOf(plan).some(isS3);
    if (resume || (journaled && isWorthIt)) {
      const jobUrl = this.placement?.jobUrl;
      const module = jobUrl ? fileURLToPath(jobUrl) : process.argv[1];
      const { listings } = this;
      checkpoints.prepare(
        { plan, settings, listings, module, isJobModule: Boolean(jobUrl), args },
        resume && mayResume,
      );
      for (const [source, splits] of listings) {
        const saved = checkpoints.snapshots?.[plan.idOf(source)];
        if (saved) listings.set(source, [...splits.filter(({ snapshot }) => !snapshot), ...saved]);
      }
      if (checkpoints.snapshots) this.countTasks();
    }
    for (const action of plan.actions) commits.register(action, await action.start(this.context));
    checkpoints.begin();
    const abandoned = settings.sharedDir ? this.workspace.abandonedSharedDirs() : [];
    if (journaled || spillDir !== undefined || plan.nodes.some((node) => node.kind === 'exchange')) {
      this.workspace.sweep(spillDir === undefined ? undefined : resolve(spillDir));
    }
    return abandoned;
  }

  private async listInputs(): Promise<void> {
    const { plan, signal } = this.run;
    for (const node of plan.nodes) {
      if (node.kind !== 'source') continue;
      const splits = (node.following && this.context.batch?.splitsOf(node.following)) ?? node.list(this.context);
      this.listings.set(node, await untilAborted(Promise.resolve(splits), signal));
    }
    this.countTasks();
  }

  private countTasks(): void {
    const { plan, tracker } = this.run;
    tracker.totalTasks = tracker.totalBytes = 0;
    this.run.counts = plan.countPartitions((source) => this.listings.get(source)!.length);
    for (const { head } of plan.stages) {
      tracker.totalTasks += this.run.counts[plan.idOf(head)];
      if (head.kind === 'source') for (const split of this.listings.get(head)!) tracker.totalBytes += split.bytes ?? 0;
    }
  }

  private async splitsOf(head: Head): Promise<(partition: number) => Split> {
    if (head.kind === 'source') return (partition) => this.listings.get(head)![partition];
    const { plan, commits, counts } = this.run;
    const dataOf = await head.arrange(commits.partsOf(head), counts[plan.idOf(head)], this.context);
    return (partition) => ({ data: dataOf(partition) });
  }
}
