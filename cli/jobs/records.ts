import { job, RECORD_SCHEMA, recordRows } from '../../index.js';
import { readRecords, type ArchiveArgs } from './archives.js';
import { applyFilters } from './filters.js';
import { limited } from './limited.js';
import { saveRows, type RowOutput } from './save-rows.js';

export default job((args: ArchiveArgs & RowOutput & { withFile?: boolean }) => {
  const { filters, withFile } = args;
  const save = saveRows(args, withFile ? { file: 'string', ...RECORD_SCHEMA } : RECORD_SCHEMA);
  return readRecords(args).pipe(applyFilters(filters), recordRows({ withFile }), limited(args), save);
});
