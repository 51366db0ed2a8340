import { fileURLToPath } from 'node:url';
import { ESLint } from 'eslint';
import t from '../support/tap.js';

const eslint = new ESLint({ cwd: fileURLToPath(new URL('../..', import.meta.url)) });

for (const [filePath, code, forbidden] of [
  ['lib/plan/x.ts', "import '../../sources/from.js';", true],
  ['lib/base/x.ts', "export * from '../../index.js';", true],
  ['lib/base/x.ts', "import 'warcflow';", true],
  ['lib/plan/x.ts', "import type { Task } from '../engine/task.js';", true],
  ['lib/plan/x.ts', "export type Task = import('../engine/task.js').Task;", true],
  ['lib/engine/queue/x.ts', 'await import(`../../daemon/start.js`);', true],
  ['lib/spill/x.ts', "import '../publish/change.js';", true],
  ['lib/engine/queue/x.ts', "import '../../plan/plan.js';", false],
  ['lib/x.ts', 'export {};', true],
  ['lib/other/x.ts', 'export {};', true],
  ['cli/x.ts', "import '../lib/record/web-record.js';", true],
  ['cli/x.ts', "import '../operators/basic/map.js';", true],
  ['cli/x.ts', "import '../lib/base/errors.js';", false],
  ['sources/x.ts', "await import('../sinks/count.js');", true],
  ['operators/basic/x.ts', "export { count } from '../../sinks/count.js';", true],
  ['sinks/x.ts', "import type { A } from '../cli/command.js';", true],
  ['sinks/x.ts', "import '../lib/codec/json.js';", false],
  ['cli/x.ts', "import '../index.js';", false],
]) {
  const [{ messages }] = await eslint.lintText(code, { filePath });
  t.equal(
    messages.some(({ ruleId }) => ruleId === 'warcflow/layers'),
    forbidden,
    `${filePath}: ${code}`,
  );
}
