import { warcflow } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import t from '../support/tap.js';

const INDEX = new URL('../../dist/index.js', import.meta.url);

async function warningsOf(t, messageOf) {
  const path = scratch(t, {
    'job.mjs': `import * as wf from '${INDEX}';
      const warn = wf.defineOperator({ name: 'warn', open: (_, task) => ({ push: (n) => task.warn(${messageOf}) }) });
      export default wf.job(() => wf.range(0, 30, 1, 30).pipe(warn, wf.count()));`,
  });
  const { stderr } = await warcflow(['run', path('job.mjs'), '--workers', '1']);
  return stderr.split('\n').filter((line) => line.startsWith('warning: '));
}

t.test('a warning that every task gives is shown once', async (t) => {
  t.same(await warningsOf(t, "'odd input'"), ['warning: odd input']);
});

t.test('past twenty different warnings, the rest are counted', async (t) => {
  const warnings = await warningsOf(t, "'item ' + n");
  t.same([warnings.length, warnings.at(-1)], [21, 'warning: at least 10 more warnings not shown']);
});
