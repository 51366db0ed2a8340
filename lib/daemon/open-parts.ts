import { existsSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join, relative } from 'node:path';
import { WarcflowError } from '../base/errors.js';
import { shortHash } from '../base/hash.js';
import { encodeValue } from '../codec/value-codec.js';
import type { Holding, Span, StateSpace } from '../plan/live.js';
import { folderOf, type Outbox } from '../publish/outbox.js';
import { filesUnder, makeFolder, syncToDisk, writingIn } from '../storage/disk.js';
import { cutIntoParts, type Recipe } from '../writers/parts/recipe.js';
import { writePart } from '../writers/parts/write-part.js';
import type { IngestSettings } from './options.js';

/** The rows that wait for one subfolder of one output. */
interface OpenPart {
  target: string;
  folder: string;
  recipe: Recipe;
  size: number;
  /** The batch that brought its oldest rows, and when. */
  firstBatch: number;
  since: number;
}

/** What one batch has added to an open part. The paths are from the folder of open parts, which may be moved. */
interface Addition {
  time: number;
  spans: Span[];
}

type StoredAddition = Addition & { batch: number };

/**
 * The parts that `partAge` keeps open. Each batch leaves its rows in files of its own in the state folder, and commits
 * which of their bytes belong to which part. A part is only put together when it is due.
 */
export class OpenParts {
  /** The bytes that wait, as of the last `measure`. */
  size = 0;
  private readonly folder: string;

  constructor(
    private readonly state: StateSpace,
    private readonly settings: IngestSettings,
  ) {
    this.folder = join(settings.state, 'open');
  }

  measure(): void {
    this.size = this.all().reduce((sum, [, part]) => sum + part.size, 0);
  }

  holdingFor(path: string, batch: number, additions: (() => void)[]): Holding {
    const target = folderOf(path);
    const hold: Holding['hold'] = (recipe, folder, spans) =>
      void additions.push(() => this.add({ target, folder, recipe: recipe as Recipe }, batch, spans));
    return { scratch: makeFolder(join(this.folder, String(batch))), hold };
  }

  /** Sends the parts for output folders that have been moved after them. Called in a transaction. */
  redirect(moves: Map<string, string>): void {
    for (const [key, part] of this.all()) {
      if (moves.has(part.target)) this.state.put(['part', key], { ...part, target: moves.get(part.target) });
    }
  }

  /** Refuses a state that has lost files of open parts. With `accept` it forgets their rows, and says what they were. */
  dropLost(accept: boolean): string | undefined {
    const { isWhole, description } = this.findLoss();
    if (description === undefined) return undefined;
    if (!accept) throw lostRows(description);
    for (const [key, part] of this.all()) this.keepOnly(key, part, this.additionsTo(key), isWhole);
    return description;
  }

  /** Makes a batch's files outlast a power cut. The commit comes next. */
  secure(batch: number): void {
    const folder = join(this.folder, String(batch));
    for (const name of filesUnder(folder)) syncToDisk(join(folder, name));
    for (const path of [folder, this.folder, this.settings.state]) syncToDisk(path, 'folder');
  }

  /** Puts the parts that are due, or with `all` every one, among the drafts of `batch`. False if there is none. */
  async closeDue(all: boolean, batch: number, outbox: Outbox): Promise<boolean> {
    const { partAge = 0, partSize, run, log } = this.settings;
    const context = {
      settings: run,
      signal: new AbortController().signal,
      warn: (message: string) => log('warn', 'warning', message),
    };
    const isWhole = this.wholeness();
    let closed = 0;
    for (const [key, part] of this.all().sort(([, a], [, b]) => a.since - b.since)) {
      const { target, folder, recipe, size, since } = part;
      const most = Math.min(partSize, recipe.kind === 'archive' ? recipe.maxSize : Infinity);
      const isOld = all || Date.now() - since >= partAge;
      if (!isOld && size < most) continue;
      const additions = this.additionsTo(key);
      if (!additions.every(({ spans }) => spans.every(isWhole))) throw lostRows(this.findLoss().description!);
      const parts = cutIntoParts(
        additions.flatMap(({ spans }) => spans),
        most,
      );
      // What is left over after the full parts stays open.
      const left = new Set(isOld || parts.length === 1 ? [] : parts.pop());
      const { ready, nameOf } = outbox.draftsFor(target, batch);
      for (const spans of parts) {
        const place = { folder: ready, stem: folder + nameOf(closed++) };
        await writePart(
          recipe,
          spans.map((span) => this.rebased(span, (path) => join(this.folder, path))),
          place,
          context,
        );
      }
      this.keepOnly(key, part, additions, (span) => left.has(span));
    }
    return closed > 0;
  }

  /** Removes the files of batches that were not committed, and of those whose rows are all published. */
  sweep(committed: number): void {
    if (!existsSync(this.folder)) return;
    const oldest = this.all().reduce((least, [, { firstBatch }]) => Math.min(least, firstBatch), Infinity);
    writingIn(this.folder, () => {
      for (const name of readdirSync(this.folder)) {
        if (Number(name) < oldest || Number(name) > committed) rmSync(join(this.folder, name), { recursive: true });
      }
    });
  }

  private add(place: Pick<OpenPart, 'target' | 'folder' | 'recipe'>, batch: number, spans: Span[]): void {
    const key = shortHash(encodeValue([place.target, place.folder, place.recipe]));
    const inState = spans.map((span) => this.rebased(span, (path) => relative(this.folder, path)));
    this.store(key, place, batch, { time: Date.now(), spans: inState });
  }

  private store(
    key: string,
    { target, folder, recipe }: Pick<OpenPart, 'target' | 'folder' | 'recipe'>,
    batch: number,
    addition: Addition,
  ): void {
    const part = this.state.get<OpenPart>(['part', key]) ?? {
      target,
      folder,
      recipe,
      size: 0,
      firstBatch: batch,
      since: addition.time,
    };
    for (const { size } of addition.spans) part.size += size;
    this.state.put(['part', key], part);
    this.state.put(['added', key, batch], addition);
  }

  private all(): [key: string, part: OpenPart][] {
    return [...this.state.keys(['part'])].map((key) => [key[1] as string, this.state.get<OpenPart>(key)!]);
  }

  private additionsTo(key: string): StoredAddition[] {
    return [...this.state.keys(['added', key])].map((at) => ({
      batch: at[2] as number,
      ...this.state.get<Addition>(at)!,
    }));
  }

  private keepOnly(key: string, part: OpenPart, additions: StoredAddition[], stays: (span: Span) => boolean): void {
    this.state.remove(['part', key]);
    for (const { batch, time, spans } of additions) {
      this.state.remove(['added', key, batch]);
      const kept = spans.filter(stays);
      if (kept.length > 0) this.store(key, part, batch, { time, spans: kept });
    }
  }

  /** Gives a test of whether the files of a span still hold it, which looks at each file once. */
  private wholeness(): (span: Span) => boolean {
    const sizes = new Map<string, number>();
    const holds = ({ path, start, size }: Span): boolean => {
      if (!sizes.has(path)) sizes.set(path, statSync(join(this.folder, path), { throwIfNoEntry: false })?.size ?? -1);
      return sizes.get(path)! >= start + size;
    };
    return (span) => holds(span) && (!span.notes || holds(span.notes));
  }

  private findLoss(): { isWhole(span: Span): boolean; description?: string } {
    const isWhole = this.wholeness();
    const targets = new Set<string>();
    let [bytes, first, last] = [0, Infinity, 0];
    for (const [key, { target }] of this.all()) {
      for (const { time, spans } of this.additionsTo(key)) {
        for (const { size } of spans.filter((span) => !isWhole(span))) {
          targets.add(target);
          [bytes, first, last] = [bytes + size, Math.min(first, time), Math.max(last, time)];
        }
      }
    }
    if (targets.size === 0) return { isWhole };
    const [from, to] = [first, last].map((time) => new Date(time).toISOString());
    const description =
      `files in ${this.folder} are gone or cut short. They held ${bytes} bytes of unpublished rows for ` +
      `${[...targets].join(', ')}, which were committed from ${from} to ${to}`;
    return { isWhole, description };
  }

  private rebased(span: Span, move: (path: string) => string): Span {
    return { ...span, path: move(span.path), notes: span.notes && { ...span.notes, path: move(span.notes.path) } };
  }
}

function lostRows(description: string): WarcflowError {
  return new WarcflowError(
    'STATE',
    `${description}. Restore the files, or read all input again with a new state and output folder. To go on without ` +
      'those rows, set acceptLoss (--accept-loss)',
  );
}
