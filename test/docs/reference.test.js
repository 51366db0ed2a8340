import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import t from '../support/tap.js';
import * as api from '../../dist/index.js';
import { BLOCKS, codeSpansOf, PAGES, proseOf, ROOT, textOf } from './manual.js';
import { DEFINITIONS, parser } from './parser.js';

const linksOf = (page) =>
  Array.from(proseOf(page).matchAll(/\]\(([^)\s]+)\)/g), ([, link]) => link)
    .filter((link) => !/^\w+:/.test(link))
    .map((link) => {
      const [path, anchor] = link.split('#');
      return { link, anchor, target: path ? join(dirname(page), path) : page };
    });

/** As GitHub makes them. */
const anchorsOf = (page) =>
  Array.from(proseOf(page).matchAll(/^#+ (.*)/gm), ([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );

t.test('relative links and their anchors resolve', async (t) => {
  for (const page of PAGES) {
    const broken = linksOf(page).filter(
      ({ target, anchor }) => !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor)),
    );
    t.same(broken, [], page);
  }
});

t.test('no table cell says "The same"', async (t) => {
  for (const page of PAGES) t.same(proseOf(page).match(/^.*\| *\[?the same\b.*/gim) ?? [], [], page);
});

t.test('the README links to every page', async (t) => {
  const linked = ['README.md', ...linksOf('README.md').map(({ target }) => target)];
  t.same(
    PAGES.filter((page) => !linked.includes(page)),
    [],
  );
});

t.test('the operator reference, or a page that it links to, names every export', async (t) => {
  const lists = Array.from(textOf('index.ts').matchAll(/^export (?:type )?\{([^}]*)\}/gm), ([, list]) => list);
  const exported = lists.flatMap((list) => list.match(/\w+(?=\s*(,|$))/g));
  t.same(
    Object.keys(api).filter((name) => !exported.includes(name)),
    [],
    'all of index.ts was understood',
  );

  const pages = new Set(['docs/operators.md', ...linksOf('docs/operators.md').map(({ target }) => target)]);
  const named = new Set([...pages].flatMap(codeSpansOf).map((span) => /^\w*/.exec(span)[0]));
  t.same(
    exported.filter((name) => !named.has(name)),
    [],
  );
});

const program = parser();
const flagsOf = (command) => ['--help', ...command.options.map(({ long }) => long)];
const flagsIn = (text) => text.match(/(?<![\w-])--[a-z][a-z0-9-]*/g) ?? [];
const FLAGS = new Set([program, ...program.commands].flatMap(flagsOf));

t.test('the manual names every command and filter, and --help explains every flag', async (t) => {
  const named = codeSpansOf('docs/cli.md').map((span) => span.split(' ')[0]);
  const filters = program.commands
    .flatMap(({ options }) => options)
    .filter(({ long }) => long.startsWith('--not-'))
    // One sentence covers the twins.
    .map(({ long }) => long.replace('--not-', '--'));
  t.ok(filters.includes('--domain'), 'the filters were found');
  t.same(
    [...program.commands.map((command) => command.name()), ...filters].filter((name) => !named.includes(name)),
    [],
  );

  for (const command of program.commands) {
    const unexplained = [...command.options, ...command.registeredArguments].filter(
      ({ description, hidden }) => hidden || !description || /^the same\b/i.test(description),
    );
    t.same(
      unexplained.map((each) => each.name()),
      [],
      command.name(),
    );
  }
});

t.test("a command's help speaks only of its own flags", async (t) => {
  for (const { name, details = [] } of DEFINITIONS) {
    const command = program.commands.find((each) => each.name() === name);
    const mentioned = [...details, ...command.options.map(({ description }) => description)].flatMap(flagsIn);
    t.same(
      mentioned.filter((flag) => !flagsOf(command).includes(flag)),
      [],
      name,
    );
  }
});

t.test('every documented flag exists', async (t) => {
  const OF_OTHER_PROGRAMS = /^(npm|node|esbuild|curl|wget|mkfifo|taskset|redis-server) |^--(jitless|master)\b/;
  for (const page of PAGES.filter((name) => name !== 'docs/benchmarks.md')) {
    const unknown = codeSpansOf(page).flatMap((span) => {
      if (OF_OTHER_PROGRAMS.test(span)) return [];
      const command = program.commands.find((each) => span.replace(/^warcflow /, '').startsWith(`${each.name()} `));
      return flagsIn(span).filter((flag) => !(command ? flagsOf(command).includes(flag) : FLAGS.has(flag)));
    });
    t.same(unknown, [], page);
  }
});

t.test('no example escapes the tests by the name of its language', async (t) => {
  const known = ['js', 'ts', 'sh', 'ini', 'scala', 'text', ''];
  t.same(
    BLOCKS.filter(({ language }) => !known.includes(language)),
    [],
  );
});
