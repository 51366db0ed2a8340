/**
 * What the model sees of a line: small numbers that say how it reads, where it stands and what is around it.
 * The trees know them by their order, so a change here needs a new training.
 */

import type { Boxes } from './boxes.js';
import { candidatesOf } from './candidates.js';
import { MARK_COUNT, PRICE } from './characters.js';
import { filled, picked, sumsAt, sumsBefore, sumWhere, where } from './column-math.js';
import { integers } from './columns.js';
import type { Draft } from './draft.js';
import { Neighbourhood } from './neighbourhood.js';
import type { Outline } from './outline.js';
import { BOILERPLATE, COMMENTS, MAIN, POST, PRODUCT, ROLE_COUNT, THREAD } from './roles.js';
import { magnitude, share, Sheet } from './sheet.js';
import { KIND_OF_TAG } from './tag-tables.js';

const ANY = -1;

export class Features {
  /** The lines that are worth rating. */
  readonly candidates: Int32Array;
  readonly sheet: Sheet;
  readonly near: Neighbourhood;
  /** For each line. */
  private readonly ones: Int32Array;
  private readonly draftedSize: Int32Array;
  /** For each box. */
  private readonly drafted: Int32Array;
  private readonly prices: Int32Array;

  constructor(
    private readonly outline: Outline,
    private readonly draft: Draft,
  ) {
    const { lines } = outline;
    this.candidates = candidatesOf(outline, draft);
    this.sheet = new Sheet(this.candidates.length);
    this.near = new Neighbourhood(outline, this.candidates);
    this.ones = filled(lines.count, 1);
    this.draftedSize = where(lines.size, draft.reasons, ANY);
    this.drafted = outline.totals(this.draftedSize);
    this.prices = outline.totals(where(this.ones, lines.marks, PRICE));
    this.describeWording();
    this.describePlace();
    this.describeRoles();
    this.describeRepeats();
    for (const box of [this.near.group, this.near.item, this.near.passage, this.near.region]) this.describeBox(box);
    this.describePage();
  }

  private describeWording(): void {
    const { sheet } = this;
    const { lines, boxes, level } = this.outline;
    const { line, previous, next, box } = this.near;
    sheet.plain(this.draft.reasons, line);
    for (const counts of [lines.digits, lines.capitals, lines.spaces]) sheet.shares(counts, line, lines.sampled, line);
    sheet.magnitudes(lines.pauses, line);
    sheet.plain(KIND_OF_TAG, picked(boxes.tag, picked(boxes.block, box)));
    sheet.bits(lines.marks, line, MARK_COUNT);
    for (const at of [line, previous, next]) {
      sheet.magnitudes(lines.size, at);
      sheet.shares(lines.linkSize, at, lines.size, at);
      sheet.plain(level, at);
    }
  }

  /** Seen from the title, the draft and the ends of the page. */
  private describePlace(): void {
    const { sheet } = this;
    const { boxes, lines, title, size, prose } = this.outline;
    const { line, box, page } = this.near;
    const { core } = this.draft.container;
    const numbers = sumsBefore(this.ones);
    const proseBefore = sumsBefore(lines.prose);
    const { first, last } = endsOfDraft(this.outline, this.draft);
    for (const column of [numbers, proseBefore]) {
      if (title < 0) sheet.constant(0);
      else sheet.distances(column, line, column[title]);
    }
    sheet.distances(numbers, line, first);
    sheet.distances(numbers, line, last);
    sheet.distances(proseBefore, line, prose[0]);
    sheet.shares(proseBefore, line, prose, page);
    sheet.shares(sumsBefore(this.draftedSize), line, this.drafted, page);
    const withCore = picked(sharedAncestors(boxes, core), box);
    sheet.shares(size, withCore, size, page);
    sheet.shares(prose, filled(line.length, core), prose, withCore);
    const withTitle = picked(sharedAncestors(boxes, title < 0 ? 0 : lines.box[title]), box);
    sheet.shares(prose, withTitle, prose, page);
    sheet.shares(size, withTitle, size, page);
  }

  private describeRoles(): void {
    const { sheet } = this;
    const { context, prose } = this.outline;
    const { box, page } = this.near;
    const { marked, standing, run } = partsOf(this.outline, this.draft);
    sheet.bits(context, box, ROLE_COUNT);
    sheet.plain(standing, box);
    sheet.plain(run, box);
    sheet.shares(prose, picked(marked, box), prose, page);
  }

  /** Of its words, its block, its item and its template. */
  private describeRepeats(): void {
    const { sheet, near } = this;
    const { boxes, lines, firstTwin, twinCount, twinSize, size } = this.outline;
    const { line, box, item, alike, page } = near;
    const firstCopy = picked(lines.firstCopy, line);
    sheet.magnitudes(sumsAt(this.ones, lines.firstCopy, lines.count), firstCopy);
    sheet.plain(this.draft.reasons, firstCopy);
    sheet.magnitudes(twinCount, picked(firstTwin, picked(boxes.block, box)));
    const firstItem = picked(firstTwin, item);
    sheet.magnitudes(twinCount, firstItem);
    sheet.shares(twinSize, firstItem, size, page);
    const alikeSize = near.totalsOfAlike(lines.size);
    sheet.magnitudes(near.totalsOfAlike(this.ones), alike);
    sheet.shares(alikeSize, alike, size, page);
    sheet.shares(near.totalsOfAlike(this.draftedSize), alike, alikeSize, alike);
  }

  private describeBox(box: Int32Array): void {
    const { sheet } = this;
    const { boxes, size, linkSize, prose, lineCount } = this.outline;
    for (const column of [size, lineCount, boxes.fields]) sheet.magnitudes(column, box);
    for (const column of [linkSize, prose, this.drafted]) sheet.shares(column, box, size, box);
    for (const column of [boxes.images, this.prices]) sheet.shares(column, box, lineCount, box);
    sheet.shares(prose, box, prose, this.near.page);
  }

  private describePage(): void {
    const { lines, context, size, prose, twinSize } = this.outline;
    const { container, runs, series } = this.draft;
    const roles = picked(context, lines.box);
    const { sheet } = this;
    sheet.constant(series.kind);
    for (const amount of [container.prose, prose[container.core] >> 2, this.prices[0]])
      sheet.constant(magnitude(amount));
    sheet.constant(share(container.prose, prose[0]));
    sheet.constant(share(prose[container.box], size[container.box]));
    for (const part of [this.drafted[0], twinSize[runs.posts], twinSize[runs.cards]])
      sheet.constant(share(part, size[0]));
    for (const role of [MAIN, POST | THREAD, COMMENTS])
      sheet.constant(share(sumWhere(lines.prose, roles, role), prose[0]));
    sheet.constant(share(sumWhere(lines.size, roles, PRODUCT), size[0]));
  }
}

/** The first and the last paragraph of the draft. */
interface Ends {
  first: number;
  last: number;
}

function endsOfDraft({ lines }: Outline, { reasons }: Draft): Ends {
  let first = 0;
  let last = lines.count - 1;
  while (first < last && !(reasons[first] && lines.isParagraph(first))) first++;
  while (first < last && !(reasons[last] && lines.isParagraph(last))) last--;
  return { first, last };
}

/** For each box, the smallest that holds both it and `other`. */
function sharedAncestors({ count, parent }: Boxes, other: number): Int32Array {
  const shared = integers(count);
  for (let box = other; box > 0; box = parent[box]) shared[box] = box;
  for (let box = 1; box < count; box++) if (shared[box] === 0) shared[box] = shared[parent[box]];
  return shared;
}

/** For each box: the nearest that is marked as boilerplate, how it stands to the container, and the run it lies in. */
interface Parts {
  marked: Int32Array;
  standing: Int32Array;
  run: Int32Array;
}

function partsOf({ boxes, firstTwin }: Outline, draft: Draft): Parts {
  const { count, parent, roles } = boxes;
  const { within, runs } = draft;
  const marked = integers(count);
  const standing = integers(count);
  const run = integers(count);
  for (let box = 1; box < count; box++) {
    marked[box] = roles[box] & BOILERPLATE ? box : marked[parent[box]];
    standing[box] = within[box] < 0 ? 0 : within[box] & BOILERPLATE ? 1 : 2;
    run[box] = firstTwin[box] === runs.posts ? 2 : firstTwin[box] === runs.cards ? 1 : run[parent[box]];
  }
  return { marked, standing, run };
}
