import type { ElementTable } from '../element-table.js';
import type { Targets } from '../links.js';
import { TEXT_END, TEXT_START } from '../rows.js';
import { listedTag } from '../tags.js';
import { codeSpan, escapeText, escapeUrl } from './escape.js';

const [A, CODE, SUB, SUP, TT] = ['a', 'code', 'sub', 'sup', 'tt'].map(listedTag);
/** A link of another kind, such as `javascript:`, would run where the Markdown is shown. */
const SAFE_URL = /^(https?|ftp|mailto|tel):/;

/** A stretch of the page's text that lies in an element. */
interface Span {
  row: number;
  start: number;
  end: number;
}

/** Text that is alike in its link, in being code and in its height. */
interface Run {
  text: string;
  url: string | undefined;
  isCode: boolean;
  /** `sub` or `sup`. Markdown has no marks for these, and 10<sup>6</sup> is not 106. */
  shift: string | undefined;
}

/** Spans that do not overlap, asked for in the page's order. */
class Spans {
  private readonly spans: Span[] = [];
  private next = 0;

  add(table: ElementTable, row: number): void {
    const [start, end] = [table.field(row, TEXT_START), table.field(row, TEXT_END)];
    if (start < end && start >= (this.spans.at(-1)?.end ?? 0)) this.spans.push({ row, start, end });
  }

  /** The span at an offset, if any, and the offset up to which that answer holds. */
  at(offset: number): [span: Span | undefined, until: number] {
    while (this.spans[this.next]?.end <= offset) this.next++;
    const span = this.spans[this.next] as Span | undefined;
    return span && span.start <= offset ? [span, span.end] : [undefined, span?.start ?? Infinity];
  }
}

/** Writes lines, in the page's order, with their links and code. */
export class InlineWriter {
  private readonly links = new Spans();
  private readonly code = new Spans();
  private readonly shifts = new Spans();

  constructor(
    private readonly table: ElementTable,
    private readonly targets: Targets,
  ) {
    for (let row = 0; row < table.size; row++) {
      const tag = table.tag(row);
      if (tag === CODE || tag === TT) this.code.add(table, row);
      else if (tag === A) this.links.add(table, row);
      else if (tag === SUB || tag === SUP) this.shifts.add(table, row);
    }
  }

  /** `stretches` are those of `LineReader`. */
  write(stretches: number[], inTable: boolean): string {
    const runs = this.runsOf(stretches);
    const parts: string[] = [];
    for (let at = 0; at < runs.length;) {
      const { url } = runs[at];
      let text = '';
      for (; at < runs.length && runs[at].url === url; at++) text += written(runs[at], inTable);
      if (url === undefined) parts.push(text);
      else {
        // An exclamation mark would make the link an image.
        if (parts.at(-1)?.endsWith('!') && /^\S/.test(text)) parts.push(`${parts.pop()!.slice(0, -1)}\\!`);
        parts.push(aroundWords(text, (words) => `[${words}](${escapeUrl(url)})`));
      }
    }
    return parts.join('').trim();
  }

  private runsOf(stretches: number[]): Run[] {
    const runs: Run[] = [];
    for (let index = 0; index < stretches.length; index += 2) {
      for (let at = stretches[index]; at < stretches[index + 1];) {
        const [link, linkEnd] = this.links.at(at);
        const [code, codeEnd] = this.code.at(at);
        const [shifted, shiftEnd] = this.shifts.at(at);
        const end = Math.min(stretches[index + 1], linkEnd, codeEnd, shiftEnd);
        const shift = shifted && this.table.name(shifted.row);
        const isCode = code !== undefined;
        const url = link && this.urlOf(link);
        const text = this.table.text.slice(at, end);
        const last = runs.at(-1);
        if (last && last.url === url && last.isCode === isCode && last.shift === shift) last.text += text;
        else runs.push({ text, url, isCode, shift });
        at = end;
      }
    }
    return runs;
  }

  private urlOf({ row }: Span): string | undefined {
    const url = this.targets.resolve(this.table.attribute(row, 'href'));
    this.targets.spend(url?.length ?? 0);
    return url !== undefined && SAFE_URL.test(url) ? url : undefined;
  }
}

function written(run: Run, inTable: boolean): string {
  const { shift } = run;
  const text = escaped(run, inTable);
  return shift ? aroundWords(text, (words) => `<${shift}>${words}</${shift}>`) : text;
}

function escaped(run: Run, inTable: boolean): string {
  const text = run.text.replace(/ {2,}|\n/g, ' ');
  if (!run.isCode) return escapeText(text);
  if (!inTable) return aroundWords(text, codeSpan);
  // A table takes the backslash off a bar, and has no way to write a backslash before a bar in code.
  return text.includes('\\|') ? escapeText(text) : aroundWords(text.replaceAll('|', '\\|'), codeSpan);
}

/** Leaves the spaces at both ends outside of the marks. */
function aroundWords(text: string, mark: (words: string) => string): string {
  const words = text.trim();
  if (words === '') return text;
  const start = text.length - text.trimStart().length;
  return text.slice(0, start) + mark(words) + text.slice(start + words.length);
}
