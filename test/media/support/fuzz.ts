import fc from "fast-check";

const telling = fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 0x7f, 0x80, 0xff));
const edit = fc.record({
  at: fc.nat(),
  remove: fc.constantFrom(0, 1, 1, 1, 2, 4, 10_000),
  insert: fc.array(telling, { maxLength: 4 }),
  overwrite: fc.boolean(),
});

/** Valid input with a few bytes changed, added or cut, or else noise. */
export const damaged = (valid: fc.Arbitrary<Uint8Array>) =>
  fc.oneof(
    { weight: 1, arbitrary: fc.uint8Array({ maxLength: 80, size: "max" }) },
    {
      weight: 6,
      arbitrary: fc.tuple(valid, fc.array(edit, { minLength: 1, maxLength: 3 })).map(([input, edits]) => {
        const bytes = [...input];
        for (const { at, remove, insert, overwrite } of edits) {
          bytes.splice(at % (bytes.length + 1), overwrite ? insert.length : remove, ...insert);
        }
        return Uint8Array.from(bytes);
      }),
    },
  );
