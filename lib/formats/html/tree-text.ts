/** The scan's rules for text, on parse5's tree. */

import { BLOCK, CONTROL, FOREIGN, HIDDEN, KEEPS_LINES, listedTag, TAG_FLAGS } from './tags.js';
import type { TreeNode, TreeTag } from './tree-parser.js';

const HTML_NAMESPACE = 'http://www.w3.org/1999/xhtml';
const HIDDEN_IN_FOREIGN = new Set(['script', 'style', 'template', 'title']);

export const isTag = (node: TreeNode): node is TreeTag => 'tagName' in node;

function flagsOf({ tagName, namespaceURI }: TreeTag): number {
  if (namespaceURI === HTML_NAMESPACE) return TAG_FLAGS[listedTag(tagName)] ?? 0;
  return FOREIGN | (HIDDEN_IN_FOREIGN.has(tagName) ? HIDDEN : 0);
}

/** Told of each element in document order, with offsets in the text. */
export interface TextListener {
  open(element: TreeTag, flags: number, at: number): void;
  close(at: number): void;
}

export function textOfNodes(nodes: TreeNode[], listener?: TextListener): string {
  const writer = new TextWriter(listener);
  writer.writeNodes(nodes, 0);
  return writer.pieces.join('').replace(/[ \n]$/, '');
}

class TextWriter {
  readonly pieces: string[] = [];
  private length = 0;
  private endsInWord = false;
  /** The last link or button with text, and where that ended. */
  private lastControl: { element: TreeTag; end: number } | undefined = undefined;

  constructor(private readonly listener: TextListener | undefined) {}

  /** `around` has the flags that hold for all that lies inside an element. */
  writeNodes(nodes: TreeNode[], around: number): void {
    for (const node of nodes) {
      if (isTag(node)) this.writeElement(node, around);
      else if ('value' in node && !(around & HIDDEN)) this.write(node.value, around);
    }
  }

  private writeElement(element: TreeTag, around: number): void {
    const flags = flagsOf(element) | (around & HIDDEN);
    const isBlock = (flags & (BLOCK | HIDDEN)) === BLOCK;
    const isControl = (flags & (CONTROL | HIDDEN)) === CONTROL;
    if (isBlock) this.separate('\n');
    if (isControl && !(around & KEEPS_LINES) && this.followsOtherControl(element)) this.separate(' ');
    const start = this.length;
    this.listener?.open(element, flags, start);
    this.writeNodes(element.childNodes, around | (flags & (HIDDEN | KEEPS_LINES)));
    this.listener?.close(this.length);
    if (isControl && start < this.length) this.lastControl = { element, end: this.length };
    if (isBlock) this.separate('\n');
  }

  private followsOtherControl({ tagName, attrs }: TreeTag): boolean {
    if (this.lastControl?.end !== this.length) return false;
    const last = this.lastControl.element;
    return last.tagName !== tagName || JSON.stringify(last.attrs) !== JSON.stringify(attrs);
  }

  private write(text: string, around: number): void {
    const pieces = text.replaceAll('\u00ad', '').split(/([ \t\n\f\r]+)/);
    for (const [index, piece] of pieces.entries()) {
      if (index % 2 === 1) this.separate(around & KEEPS_LINES && piece.includes('\n') ? '\n' : ' ');
      else if (piece !== '') this.add(piece, true);
    }
  }

  private separate(separator: ' ' | '\n'): void {
    if (this.endsInWord) this.add(separator, false);
    else if (separator === '\n' && this.length > 0) this.pieces[this.pieces.length - 1] = separator;
  }

  private add(piece: string, isWord: boolean): void {
    this.pieces.push(piece);
    this.length += piece.length;
    this.endsInWord = isWord;
  }
}
