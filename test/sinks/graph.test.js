import { readFileSync } from 'node:fs';
import { SaxesParser } from 'saxes';
import t from '../support/tap.js';
import { from, parallelize, saveAsGraph } from '../../dist/index.js';
import { scratch } from '../support/scratch.js';

const at = scratch(t);

/** Parses either format strictly, and gives the labels and each edge as [source, target, weight, date]. */
function parseGraph(path) {
  const [nodes, edges] = [[], []];
  let item, key;
  const parser = new SaxesParser({ xmlns: false });
  parser.on('opentag', ({ name, attributes }) => {
    if (name === 'node' || name === 'edge') (name === 'node' ? nodes : edges).push((item = { ...attributes }));
    if (name === 'attvalue') item.crawlDate = attributes.value;
    key = name === 'data' && attributes.key;
  });
  parser.on('text', (text) => key && (item[key] = text));
  parser.on('closetag', () => (key = false));
  parser.write(readFileSync(path, 'utf8')).close();
  const label = (id) => nodes.find((node) => node.id === id).label;
  return {
    labels: nodes.map((node) => node.label),
    edges: edges.map((edge) => [label(edge.source), label(edge.target), Number(edge.weight), edge.crawlDate]),
  };
}

for (const format of ['gexf', 'GraphML']) {
  const graphOf = async (rows, options) => {
    const path = at(`a.${format}`);
    const count = await parallelize(rows, 3).pipe(saveAsGraph(path, { overwrite: true, ...options }));
    return { count, ...parseGraph(path) };
  };

  t.test(format, async (t) => {
    const dated = { src_domain: 'b', dest_domain: 'a', count: 7, crawl_date: '2008' };
    t.strictSame(await graphOf([['a', 'b'], dated, { src: 'a', dest: 'b' }, ['a', 'b', 0.5]]), {
      count: 2,
      labels: ['a', 'b'],
      edges: [
        ['a', 'b', 2.5, undefined],
        ['b', 'a', 7, '2008'],
      ],
    });
    t.strictSame(await graphOf([]), { count: 0, labels: [], edges: [] });
    t.match(await graphOf([{ x: 1, y: 2 }], { source: 'x', target: 'y' }), { labels: ['1', '2'] });
    const markup = `"/><x a='&amp;']]>\t\r\n😀`;
    const { edges } = await graphOf([[markup, 'a\0\x1b\ud800\uffff', 1, markup]]);
    t.strictSame(edges, [[markup, `a${'\ufffd'.repeat(4)}`, 1, markup]]);
  });
}

t.test('errors', async (t) => {
  t.throws(() => saveAsGraph('a.xml'), /ends in \.gexf or \.graphml/);
  t.throws(() => saveAsGraph('a.gexf/'), /one file/);
  const save = (row) =>
    from([row])
      .pipe(saveAsGraph(at('bad.gexf')))
      .run();
  await t.rejects(save({ src: 'a' }), /as dest or/);
  await t.rejects(save(['a', 'b', '3']), /weight must be a number/);
});
