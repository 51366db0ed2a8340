import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const PAGES = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)].filter((page) =>
  page.endsWith('.md'),
);

const FENCE = /^```(\w*)\n([^]*?)^```$/gm;

export const textOf = (page) => readFileSync(join(ROOT, page), 'utf8');
export const proseOf = (page) => textOf(page).replace(FENCE, '');
export const codeSpansOf = (page) => Array.from(proseOf(page).matchAll(/`([^`]+)`/g), ([, span]) => span);

/** The fenced blocks of all pages. One that opens with a comment such as `// job.js` is that file. */
export const BLOCKS = PAGES.flatMap((page) => {
  const text = textOf(page);
  return Array.from(text.matchAll(FENCE), ({ 1: language, 2: code, index }) => ({
    place: `${page}:${text.slice(0, index).split('\n').length}`,
    page,
    section: text
      .slice(0, index)
      .match(/(?<=^## ).*/gm)
      ?.at(-1),
    language,
    code,
    file: /^\/\/ ([\w-]+\.js)\n/.exec(code)?.[1],
  }));
});

/** The blocks of these pages build on each other, so they have tests of their own. */
export const isInGuide = ({ page }) => page === 'docs/tutorial.md' || page === 'docs/recipes.md';

/** The commands of a shell block, without comments. */
export const commandsOf = (code) =>
  code
    .replaceAll('\\\n', ' ')
    .split('\n')
    .map((line) => line.replace(/(^|\s)#.*/, '').trim())
    .filter(Boolean);

/** A command's words, without their quotes. */
export const wordsOf = (command) =>
  command.match(/(?:'[^']*'|"[^"]*"|[^\s'"])+/g).map((word) => word.replace(/'([^']*)'|"([^"]*)"/g, '$1$2'));
