import { setFlagsFromString } from 'node:v8';

const PATIENT_BUDGET = 1_200_000;
const DEFAULT_BUDGET = 66 << 10;
/** From here on, the job is long enough for compiling to pay. */
const SHORT_JOB_MS = 3000;
/** So it is once a task has had this many records. */
export const MANY_RECORDS = 4096;

let isTuned = false;

/**
 * Makes V8 wait longer before it optimizes a function. Code that runs once a record then stays as it is through a short
 * job, where compiling it would add about 15% to the time of every worker. Only for our own processes that run tasks,
 * and after their imports, since a changed flag voids the code cache of Node's modules.
 */
export function tuneCompiler(): void {
  // Later versions have a cheap middle tier, and other flags.
  if (!process.versions.v8.startsWith('11.')) return;
  setFlagsFromString(`--interrupt-budget=${PATIENT_BUDGET}`);
  isTuned = true;
  setTimeout(restoreCompiler, SHORT_JOB_MS).unref();
  // Bytecode that is saved at exit holds only for the flags of that moment.
  process.prependOnceListener('exit', restoreCompiler);
}

export function restoreCompiler(): void {
  if (isTuned) setFlagsFromString(`--interrupt-budget=${DEFAULT_BUDGET}`);
  isTuned = false;
}
