import { messageOf, WarcflowError } from './errors.js';

/**
 * A failure inside a step. The message names the step and the record's file and offset, and `cause` is what was thrown.
 *
 * For `mapPartitions` and `through`, it names the record that the function took last, and says how many it has taken
 * since its last output. After the last record, it names none.
 */
export class OperatorError extends WarcflowError {
  override readonly name: string = 'OperatorError';
  /** The name of the step that failed. */
  readonly operator: string;

  constructor(operator: string, place: string | undefined, cause: unknown) {
    const message = `${operator} failed${place ? ` on ${place}` : ''}: ${messageOf(cause)}`;
    super(cause instanceof WarcflowError ? cause.code : 'OPERATOR', message, { cause });
    this.operator = operator;
    if (cause instanceof Error) this.stack = `OperatorError: ${message}\nCaused by ${cause.stack}`;
  }
}

/** An item that its output cannot hold, such as text for a column of numbers. */
export class UnfitItemError extends WarcflowError {
  constructor(message: string) {
    super('OUTPUT', message);
  }
}

/** Failures that say nothing about the record at hand. */
const SELF_EXPLAINING = new Set(['DISK', 'OUTPUT', 'OUTPUT_CLOSED', 'MEMORY', 'DAMAGE', 'NO_OFFSET']);

export function blame(operator: string, place: string | undefined, error: unknown): unknown {
  if (error instanceof OperatorError) return error;
  if (error instanceof WarcflowError && SELF_EXPLAINING.has(error.code) && !(error instanceof UnfitItemError))
    return error;
  return new OperatorError(operator, place, error);
}
