// tap, as every test imports it. Under test/run.js, tap and the package load from bundles with saved bytecode, which
// spares each file most of its start. A file that is run by itself gets tap as it is.
import { createRequire } from 'node:module';
import { preload } from '../../dist/cli/preload.js';

const require = createRequire(import.meta.url);
const bundle = process.env.WARCFLOW_TAP_BUNDLE;

if (bundle) {
  preload(bundle, 'tap');
  preload(require.resolve('../../dist/core.cjs'), 'tests');
}

export default bundle ? require(bundle) : require('tap');
