import { isPromise, type MaybePromise } from '../base/async.js';
import { UsageError } from '../base/errors.js';
import { Action } from './action.js';
import type { ActionNode } from './nodes.js';

export type JobOutputs = Action<unknown> | { readonly [name: string]: Action<unknown> };

/** What `run` gives for a job: the result of its one action, or an object with the result of each. */
export type JobResults<Outputs> =
  Outputs extends Action<infer Result> ? Result : { [Name in keyof Outputs]: JobResults<Outputs[Name]> };

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- arguments come from a command line or another module
export type JobArgs = Record<string, any>;

export interface BuiltJob<Results> {
  actions: ActionNode[];
  /** Puts the actions' results into the shape that the job returned. */
  shape(results: unknown[]): Results;
}

/** A function from arguments to pipelines, which every worker calls for itself. */
export class Job<Args = JobArgs, Results = unknown> {
  private readonly describe: (args: Args) => unknown;

  constructor(describe: (args: Args) => unknown) {
    this.describe = describe;
  }

  /** Calls the job's function, and gives its actions without running them. */
  async build(args: Args): Promise<BuiltJob<Results>> {
    let outputs = this.describe(args);
    if (outputs instanceof Action) return { actions: [outputs.node], shape: ([result]) => result as Results };
    if (isPromise(outputs)) outputs = await outputs;

    const entries = typeof outputs === 'object' && outputs !== null ? Object.entries(outputs) : [];
    if (entries.length === 0 || !entries.every(([, output]) => output instanceof Action)) {
      throw new UsageError(
        'a job must return an action, or an object of actions such as { total: pages.pipe(count()) }. ' +
          'End each pipeline with a sink or action, and do not await it. An async job must return the object',
      );
    }
    return {
      actions: entries.map(([, action]) => action.node),
      shape: (results) => Object.fromEntries(entries.map(([name], index) => [name, results[index]])) as Results,
    };
  }
}

/**
 * Declares a job: a function from arguments to one action or an object of them. Actions that start from one dataset
 * share a pass over it. To use several workers, make it a module's default export and give that module to `run`.
 *
 * @example
 * ```js
 * const numbers = job(({ end }) => ({ total: range(end).pipe(count()), largest: range(end).pipe(top(1)) }));
 * await run(numbers, { args: { end: 10 } }); // => { total: 10, largest: [9] }
 * ```
 */
export function job<Args = JobArgs, Outputs extends JobOutputs = JobOutputs>(
  describe: (args: Args) => MaybePromise<Outputs>,
): Job<Args, JobResults<Outputs>> {
  if (typeof describe !== 'function') throw new UsageError('job() takes a function that returns actions');
  return new Job(describe);
}
