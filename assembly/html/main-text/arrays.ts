// Stand-ins for JavaScript's types. Each is no more than the address of its first value, and checks no bounds.

/** Where the length lies, counted back from the first value. */
export const LENGTH_OFFSET: i32 = 4;
/** The scan keeps a line feed just before the text. */
export const TEXT_LENGTH_OFFSET: i32 = 8;

@unmanaged
class Integers<T> {
  @inline get length(): i32 {
    return load<i32>(changetype<i32>(this) - LENGTH_OFFSET);
  }

  @inline @operator('[]') get(index: i32): i32 {
    return load<T>(changetype<i32>(this) + index * sizeof<T>()) as i32;
  }

  @inline @operator('[]=') set(index: i32, value: i32): void {
    store<T>(changetype<i32>(this) + index * sizeof<T>(), value);
  }

  fill(value: i32, start: i32, end: i32): Integers<T> {
    if (sizeof<T>() > 1) ERROR('Only bytes can be filled');
    memory.fill(changetype<i32>(this) + start, value as u8, end - start);
    return this;
  }

  includes(value: i32): bool {
    for (let index = 0; index < this.length; index++) if (this[index] === value) return true;
    return false;
  }
}

export type Int32Array = Integers<i32>;
export type Uint16Array = Integers<u16>;
export type Uint8Array = Integers<u8>;
export type Buffer = Integers<u8>;

@unmanaged
export class Float32Array {
  @inline @operator('[]') get(index: i32): f64 {
    return load<f32>(changetype<i32>(this) + (index << 2));
  }

  @inline @operator('[]=') set(index: i32, value: f64): void {
    store<f32>(changetype<i32>(this) + (index << 2), value as f32);
  }
}

@unmanaged
export class Text {
  @inline get length(): i32 {
    return load<i32>(changetype<i32>(this) - TEXT_LENGTH_OFFSET);
  }

  @inline charCodeAt(index: i32): i32 {
    return load<u16>(changetype<i32>(this) + (index << 1));
  }
}
