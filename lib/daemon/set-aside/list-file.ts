import { appendFileSync, existsSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { SetAside } from '../../plan/live.js';
import { writingIn } from '../../storage/disk.js';
import type { Entry } from './entries.js';

const LINES_AT_ONCE = 1000;

export const lineOf = ({ place, file, offset, cause, savedIn }: Entry): SetAside & Pick<Entry, 'savedIn'> => ({
  place,
  file,
  offset,
  cause,
  savedIn,
});

/** A list that shows people which failed items the state holds. Editing it changes nothing. It is there only while it has lines. */
export class ListFile {
  readonly path: string;

  constructor(
    private readonly folder: string,
    name: string,
  ) {
    this.path = join(folder, name);
  }

  append(entries: Entry[]): void {
    this.addTo(this.path, entries);
  }

  replace(entries: Iterable<Entry>): void {
    const { path, folder } = this;
    const draft = `${path}.new`;
    writingIn(folder, () => rmSync(draft, { force: true }));
    const some: Entry[] = [];
    for (const entry of entries) if (some.push(entry) === LINES_AT_ONCE) this.addTo(draft, some.splice(0));
    this.addTo(draft, some);
    writingIn(folder, () => (existsSync(draft) ? renameSync(draft, path) : rmSync(path, { force: true })));
  }

  /** In format 1 the file was the only list, and a crash could cut a line or repeat one. */
  readFormat1(): Entry[] {
    const entries = new Map<string, Entry>();
    for (const line of existsSync(this.path) ? readFileSync(this.path, 'utf8').split('\n') : []) {
      if (line.trim() === '') continue;
      const { time, ...record } = parseLine(line.slice(Math.max(0, line.lastIndexOf('{"time":'))));
      const key = typeof record.offset === 'number' ? record.place : String(entries.size);
      const id = entries.get(key)?.id ?? entries.size + 1;
      entries.set(key, {
        ...record,
        id,
        time: Date.parse(time) || 0,
        step: '',
        standing: 'confirmed',
        strikes: 0,
        isListed: true,
      });
    }
    return [...entries.values()];
  }

  private addTo(path: string, entries: Entry[]): void {
    const lines = entries.map(
      (entry) => `${JSON.stringify({ time: new Date(entry.time).toISOString(), ...lineOf(entry) })}\n`,
    );
    if (lines.length > 0) writingIn(this.folder, () => appendFileSync(path, lines.join('')));
  }
}

function parseLine(line: string): SetAside & { time: string } {
  try {
    return JSON.parse(line);
  } catch {
    return { time: '', place: line, cause: 'its line in the list was cut short' };
  }
}
