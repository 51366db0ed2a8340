// The page that was scanned last, as main text sees a table of elements.

import { Row } from '../../../build/assembly/tables';
import { PAGE } from '../layout';
import { field, rowCount, rowsStart } from '../rows';
import { textStart } from '../text-writer';
import { Buffer, Int32Array, Text, TEXT_LENGTH_OFFSET } from './arrays';

class PageSource {
  readonly bytes: Buffer = changetype<Buffer>(PAGE);
}

export class ElementTable {
  readonly source: PageSource = new PageSource();
  readonly text: Text = changetype<Text>(textStart);
  readonly rows: Int32Array = changetype<Int32Array>(rowsStart);
  readonly size: i32 = rowCount;

  constructor(textLength: i32) {
    store<i32>(textStart - TEXT_LENGTH_OFFSET, textLength);
  }

  flags(row: i32): i32 {
    return field(row, Row.FLAGS);
  }

  parent(row: i32): i32 {
    return field(row, Row.PARENT);
  }
}
