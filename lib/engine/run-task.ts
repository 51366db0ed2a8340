import { untilAborted, type Pending } from '../base/async.js';
import { MANY_RECORDS, restoreCompiler } from '../base/compiler-tuning.js';
import { ancestorsOnly } from '../formats/xml/tree/projection.js';
import type { Batches, Emit } from '../plan/nodes.js';
import type { Plan } from '../plan/plan.js';
import { DataRecord } from '../record/data-record.js';
import { GuardedPush } from './guard.js';
import { StepTree, type DirectWriters } from './step-tree.js';
import { TaskScope, type Reporter } from './task-scope.js';
import type { Task, TaskProgress, TaskResult } from './task.js';

export interface TaskHooks {
  signal?: AbortSignal;
  onProgress(progress: TaskProgress): void;
  reporter?: Reporter;
  direct?: DirectWriters;
}

/** Runs one task to its end. Never rejects: a failure is part of the result. */
export async function runTask(plan: Plan, task: Task, hooks: TaskHooks): Promise<TaskResult> {
  const scope = new TaskScope(task, plan.fieldStamps, hooks.onProgress, hooks.reporter);
  const { result } = scope;
  const forwardAbort = (): void => scope.abort(hooks.signal?.reason);
  if (hooks.signal?.aborted) forwardAbort();
  hooks.signal?.addEventListener('abort', forwardAbort);
  try {
    result.parts = await untilAborted(work(plan, task, scope, hooks), scope.signal);
  } catch (error) {
    result.failure = { error };
    scope.abort(error);
  }
  hooks.signal?.removeEventListener('abort', forwardAbort);
  await scope.close();
  result.bytesRead = scope.bytesRead;
  if (scope.reached !== undefined) result.reached = scope.reached;
  if (scope.range) {
    const { start, next, assumed, state, lines } = scope.range;
    result.range = { start, next, ...((assumed ?? state) !== undefined && { assumed, state, lines }) };
  }
  return result;
}

async function work(plan: Plan, task: Task, scope: TaskScope, hooks: TaskHooks): Promise<unknown[]> {
  scope.signal.throwIfAborted();
  const { head, branches } = plan.stages[task.stage];
  const spillers = plan.leaves(branches, 0, task.counts).filter((leaf) => leaf.node.kind === 'exchange').length;
  scope.memory = Math.floor(scope.memory / Math.max(1, spillers + (head.kind === 'exchange' ? 1 : 0)));

  const steps = new StepTree(plan, task, scope, hooks.direct);
  // A step beyond a shuffle may ask for the elements around a record, which only its source can keep.
  const asking = plan.nodes.flatMap(({ xmlProjection }) => (xmlProjection?.ancestors ? [xmlProjection] : []));
  if (asking.length > 0) scope.xmlProjections.push(ancestorsOnly(asking));
  const guarded = task.guard && new GuardedPush(task.guard, steps, scope);
  await guarded?.replay();
  if (steps.wantsMore) {
    const batches = head.kind === 'source' ? head.read(task.split, scope) : head.read(task.split.data, scope);
    const push = guarded?.push ?? steps.push;
    await pump(task.split.live ? untilStopped(batches, steps) : batches, push, steps, scope);
  }
  scope.signal.throwIfAborted();
  scope.origin = undefined;
  guarded?.finish();
  if (guarded) scope.result.guarded = guarded.report;
  scope.result.stopped = !steps.wantsMore;
  return steps.finish();
}

async function pump(batches: Batches<unknown>, push: Emit<unknown>, steps: StepTree, scope: TaskScope): Promise<void> {
  const { result, signal } = scope;
  for await (const batch of batches) {
    signal.throwIfAborted();
    if (result.records > MANY_RECORDS) restoreCompiler();
    const items = batch[Symbol.iterator]();
    try {
      for (let pending; (pending = pushWhileReady(items, push, steps, scope));) {
        await pending;
        signal.throwIfAborted();
        const turn = steps.wantsMore && scope.pace();
        if (turn) await turn;
      }
    } finally {
      items.return?.();
    }
    if (!steps.wantsMore) return;
    const turn = scope.pace();
    if (turn) await turn;
  }
}

/** Stops at the end of the items, or with something to wait for. Apart from `pump`, it is cheap for V8 to optimize. */
function pushWhileReady(items: Iterator<unknown>, push: Emit<unknown>, steps: StepTree, scope: TaskScope): Pending {
  const { result } = scope;
  while (steps.wantsMore) {
    const { done, value: item } = items.next();
    if (done) return;
    scope.origin = item instanceof DataRecord ? item : result.records;
    result.records++;
    const pending = push(item);
    if (pending) return pending;
    const turn = steps.wantsMore ? scope.pace() : undefined;
    if (turn) return turn;
  }
}

/** A step that emits late may have enough while a live source is silent. The task's cleanups then close the source. */
function untilStopped(batches: Batches<unknown>, steps: StepTree): Batches<unknown> {
  if (!(Symbol.asyncIterator in batches)) return batches;
  const source = batches[Symbol.asyncIterator]();
  const done = { done: true, value: undefined } as const;
  const next = (): Promise<IteratorResult<Iterable<unknown>>> =>
    new Promise((resolve, reject) => {
      steps.onStop = () => resolve(done);
      if (steps.wantsMore) source.next().then(resolve, reject);
      else resolve(source.return?.() ?? done);
    });
  return { [Symbol.asyncIterator]: () => ({ next, return: async () => (await source.return?.()) ?? done }) };
}
