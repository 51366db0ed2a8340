import { explain, type ExplainOptions } from './explain.js';
import type { ActionNode } from './nodes.js';
import type { RunOptions } from './run-options.js';
import { runner } from './runner.js';

/** A pipeline with its ending. Nothing runs until it is awaited or `run` is called. */
export class Action<Result> implements PromiseLike<Result> {
  /** Its last step in the plan, which the engine reads. */
  readonly node: ActionNode;
  private awaited: Promise<Result> | undefined;

  constructor(node: ActionNode) {
    this.node = node;
  }

  /** Runs the pipeline in this process, anew at each call. */
  async run(options: RunOptions = {}): Promise<Result> {
    return (await runner.run(this.node, options)) as Result;
  }

  /** Prints the stages of the pipeline and how data moves between them, and gives that text. Reads no input. */
  explain(options: ExplainOptions = {}): string {
    return explain(this.node, options);
  }

  /** Like a promise, an action that is awaited twice runs once. */
  then<A = Result, B = never>(
    onResult?: ((result: Result) => A | PromiseLike<A>) | null,
    onError?: ((error: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    return (this.awaited ??= this.run()).then(onResult, onError);
  }

  /** Runs the action as awaiting it does, and handles its error. */
  catch<B>(onError: (error: unknown) => B | PromiseLike<B>): Promise<Result | B> {
    return this.then(undefined, onError);
  }

  /** Runs the action as awaiting it does, and calls `onSettled` however it ends. */
  finally(onSettled: () => void): Promise<Result> {
    return this.then().finally(onSettled);
  }
}
