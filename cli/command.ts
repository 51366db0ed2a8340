import type { Command } from 'commander';

export interface CommandDefinition {
  name: string;
  summary: string;
  /** Paragraphs that the command's own help adds to the summary. Line ends in them count as spaces. */
  details?: string[];
  examples: string[];
  /** Adds the command's argument and flags. */
  declare(command: Command): void;
  /** Gives the exit code. */
  execute(argument: never, flags: never, secondArgument: never): Promise<number>;
}
