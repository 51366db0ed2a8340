import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { filesUnder, syncToDisk, writingIn } from '../storage/disk.js';

const NUMBERED = /^part-\d{10}(?=-\d{5})/;
const QUOTED_PART = /(?<=")part-\d{10}-[^"]*(?=")/g;
const INDEX = '.cdxj';

export const partPrefixOf = (batch: number): string => `part-${String(batch).padStart(10, '0')}`;

/** Gives the finished parts in the folder `ready` the number of another batch. It may be repeated. */
export function renumberParts(ready: string, batch: number): void {
  const renamed = (name: string): string => basename(name).replace(NUMBERED, partPrefixOf(batch));
  const names = filesUnder(ready).filter((name) => renamed(name) !== basename(name));
  writingIn(ready, () => {
    // An index names its archives. Those that are already published keep their names.
    const archives = new Set(names.filter((name) => !name.endsWith(INDEX)).map((name) => basename(name)));
    for (const index of archives.size > 0 ? names.filter((name) => name.endsWith(INDEX)) : []) {
      const draft = join(dirname(ready), 'index');
      const lines = readFileSync(join(ready, index), 'latin1');
      const mended = lines.replace(QUOTED_PART, (name) => (archives.has(name) ? renamed(name) : name));
      writeFileSync(draft, mended, 'latin1');
      syncToDisk(draft);
      renameSync(draft, join(ready, index));
    }
    for (const name of names) renameSync(join(ready, name), join(ready, dirname(name), renamed(name)));
  });
}
