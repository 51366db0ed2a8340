/** An error whose message is written for the user. All of warcflow's own error classes extend it. */
export class WarcflowError extends Error {
  override readonly name: string = 'WarcflowError';
  /** A stable name for the cause, such as `INPUT` or `OUTPUT`. It survives the trip from a worker. */
  readonly code: string;

  constructor(code: string, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

/** A wrong argument or flag, found before any input is read. The command line exits with 2. */
export class UsageError extends WarcflowError {
  override readonly name: string = 'UsageError';

  constructor(message: string) {
    super('USAGE', message);
  }
}

/** The code of a failure after which not every output is as it was before the run. Its message has a line for each. */
export const UNFINISHED = 'UNFINISHED';

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function codeOf(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null | undefined)?.code;
  return typeof code === 'string' ? code : undefined;
}
