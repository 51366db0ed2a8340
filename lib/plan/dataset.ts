import { Readable } from 'node:stream';
import { UsageError } from '../base/errors.js';
import { Action } from './action.js';
import { explain, type ExplainOptions } from './explain.js';
import type { PlanNode } from './nodes.js';
import type { Pipe } from './pipe.js';
import type { RunOptions } from './run-options.js';
import { runner } from './runner.js';

/** A step that `pipe` takes: a function from a dataset of `T` to a dataset of `U`. */
export type Operator<T, U = T> = (input: Dataset<T>) => Dataset<U>;
/** The last step that `pipe` takes: a function from a dataset to an action that gives `Result`. */
export type Sink<T, Result> = (input: Dataset<T>) => Action<Result>;

/** A lazy collection in partitions. Nothing is read until an action runs, and each run reads it anew. */
export class Dataset<T> implements AsyncIterable<T> {
  /** Its last step in the plan, which the engine reads. */
  readonly node: PlanNode;

  constructor(node: PlanNode) {
    this.node = node;
  }

  /** Applies operators in turn. The last may be a sink or action. */
  declare readonly pipe: Pipe<this>;

  /** The same dataset, with another name for its last step in progress reports and errors. */
  named(name: string): Dataset<T> {
    return new Dataset({ ...this.node, name });
  }

  /** Prints the stages of the pipeline and how data moves between them, and gives that text. Reads no input. */
  explain(options: ExplainOptions = {}): string {
    return explain(this.node, options);
  }

  /** The items one by one, with options for the run. Leaving the loop early stops the run. */
  iterate(options: RunOptions = {}): AsyncIterableIterator<T> {
    return runner.iterate<T>(this.node, options);
  }

  /** Lets `for await` read the items in order. */
  [Symbol.asyncIterator](): AsyncIterableIterator<T> {
    return this.iterate();
  }

  /** An object-mode stream of the items. Destroying it stops the run. */
  toReadable(options: RunOptions = {}): Readable {
    const items = this.iterate(options);
    return new Readable({
      objectMode: true,
      read(): void {
        items.next().then(
          ({ done, value }) => {
            if (value === null) this.destroy(new TypeError('a Node stream cannot carry null; map it to a value first'));
            else this.push(done ? null : value);
          },
          (error) => this.destroy(error),
        );
      },
      destroy(error, callback): void {
        void items.return!().then(() => callback(error));
      },
    });
  }
}

function pipe(this: unknown, ...steps: unknown[]): unknown {
  return steps.reduce((input, step, index) => {
    if (input instanceof Action) {
      throw new UsageError(`${input.node.name}() ends a pipeline, so nothing can follow it in pipe()`);
    }
    if (typeof step !== 'function') throw new UsageError(`argument ${index + 1} of pipe() is not an operator`);
    const output: unknown = step(input);
    if (typeof output === 'function') {
      throw new UsageError(`argument ${index + 1} of pipe() must be called first, as in ${step.name}()`);
    }
    return output;
  }, this);
}

Object.defineProperty(Dataset.prototype, 'pipe', { value: pipe });
