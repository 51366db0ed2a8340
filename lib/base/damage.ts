import { WarcflowError } from './errors.js';

/** A place in the input where bytes were lost. */
export interface Damage {
  /** The input's path or address. */
  file: string;
  /** Where the damage starts, in bytes of the file as stored. */
  offset: number;
  /** Set for malformed XML, whose place is a line of the unpacked text. Its `offset` is 0. */
  line?: number;
  /** What is wrong there, in words. */
  cause: string;
  /** Set when the only fault is that the input ends inside a record, as a file still being written does. */
  truncated?: true;
}

export function describeDamage({ file, offset, line, cause }: Damage): string {
  if (line !== undefined) return `${file}, line ${line}: ${cause}`;
  return `${file} at offset ${offset}: ${cause}`;
}

/** What a run fails with under `onDamage: 'fail'`. */
export class DamageError extends WarcflowError {
  override readonly name: string = 'DamageError';
  /** The place and the cause. */
  readonly damage: Damage;

  constructor(damage: Damage) {
    super('DAMAGE', `damaged input: ${describeDamage(damage)}`);
    this.damage = damage;
  }
}
