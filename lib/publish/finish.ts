import { existsSync } from 'node:fs';
import { isS3 } from '../base/address.js';
import { codeOf, WarcflowError } from '../base/errors.js';
import { warnOfUnknownOptions } from '../base/options.js';
import { quoteForShell } from '../base/wording.js';
import { decodeChange, pendingFolderOf } from './change.js';
import { storeOf } from './claim.js';
import { OutputTarget } from './target.js';

/**
 * Completes an output whose publishing failed or was killed halfway, from the files that wait beside it. For a folder,
 * that includes the archives in it. Gives false if nothing waits. It fails, and changes nothing, if a new file is
 * neither waiting nor in place, or with `mustExist` if the output does not exist.
 *
 * @example
 * ```js
 * await finishOutput('pages/'); // => false
 * ```
 */
export async function finishOutput(output: string | URL, options: { mustExist?: boolean } = {}): Promise<boolean> {
  warnOfUnknownOptions('finishOutput', options, ['mustExist']);
  const { mustExist = false } = options;
  const target = new OutputTarget(output, 'finishOutput');
  const isWaiting = !target.isFolder && (await storeOf(target).hasPending().catch(ifNoFolder(false)));
  // Shells and people leave out a folder's last slash.
  const waiting = isWaiting ? [target] : await waitingIn(target.asFolder());
  for (const each of waiting) await storeOf(each).finishPending();
  if (waiting.length > 0 || !mustExist || (await exists(target).catch(ifNoFolder(false)))) return waiting.length > 0;
  throw new WarcflowError('OUTPUT', `cannot finish ${target.path}: it does not exist, and nothing waits to become it`);
}

async function waitingIn(folder: OutputTarget): Promise<OutputTarget[]> {
  const store = storeOf(folder);
  const outputs: OutputTarget[] = [];
  for (const record of await store.listPending().catch(ifNoFolder([]))) {
    const bytes = await store.read(record);
    if (!bytes) continue;
    const { output } = decodeChange(bytes, folder.folder + record);
    outputs.push(new OutputTarget(folder.folder + output, 'finishOutput'));
  }
  return outputs;
}

async function exists(target: OutputTarget): Promise<boolean> {
  const { name, isFolder } = target;
  const store = storeOf(target);
  if (isS3(target.folder) ? !isFolder && (await store.has(name)) : existsSync(target.path)) return true;
  // No file of a numbered series has the output's own name.
  const isFirst = (other: string): boolean => other.replace(/^(.*)-00000/s, '$1') === name;
  if (!isFolder && (await store.list(name.split('.')[0])).some(isFirst)) return true;
  return storeOf(target.asFolder()).hasFiles();
}

function ifNoFolder<T>(assumed: T): (error: unknown) => T {
  return (error) => {
    if (codeOf((error as Error).cause) === 'ENOTDIR') return assumed;
    throw error;
  };
}

export function howToFinish(target: OutputTarget): string {
  const path = target.folder + target.name;
  return (
    `Nothing is lost: the new files that are not yet in ${path} wait in ${pendingFolderOf(target)}. ` +
    `To finish, run: warcflow finish ${quoteForShell(path)}`
  );
}
