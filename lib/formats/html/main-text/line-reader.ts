import { listedTag } from '../tags.js';
import { holds } from './boxes.js';
import { UNREAD } from './roles.js';
import type { Layout } from './scanned-choice.js';

const BUTTON = listedTag('button');

/** Gives lines, in the page's order, without the buttons and hidden parts in them. */
export class LineReader {
  private nextBox = 1;

  constructor(private readonly outline: Layout) {}

  /** The start and the end of each stretch of the page's text that is read, side by side. */
  stretches(line: number): number[] {
    const { boxes, lines } = this.outline;
    const { start, end, roles, tag } = boxes;
    const from = lines.start[line];
    const to = lines.start[line + 1] - 1;
    const stretches = [from];
    let box = this.nextBox;
    for (let at = from; box < boxes.count && start[box] < to; box++) {
      if (end[box] <= at || !(roles[box] & UNREAD || tag[box] === BUTTON) || holds(boxes, box, lines.box[line]))
        continue;
      stretches.push(Math.max(at, start[box]), (at = Math.min(to, end[box])));
    }
    this.nextBox = box;
    stretches.push(to);
    return stretches;
  }

  text(line: number): string {
    const { text } = this.outline;
    const stretches = this.stretches(line);
    let read = text.slice(stretches[0], stretches[1]);
    for (let at = 2; at < stretches.length; at += 2) read += text.slice(stretches[at], stretches[at + 1]);
    return (stretches.length > 2 ? read.replace(/ {2,}/g, ' ') : read).trim();
  }
}
