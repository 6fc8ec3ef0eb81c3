export function chunk(tag: string, body: Uint8Array, { size = body.length, pad = body.length % 2 } = {}) {
  const head = Buffer.from(tag.padEnd(8), "latin1");
  head.writeUInt32LE(size, 4);
  return Buffer.concat([head, body, Buffer.alloc(pad)]);
}

export function format({
  encoding = 1,
  channels = 1,
  rate = 16_000,
  bits = 16,
  block = channels * Math.ceil(bits / 8),
} = {}) {
  const body = Buffer.alloc(16);
  body.writeUInt16LE(encoding, 0);
  body.writeUInt16LE(channels, 2);
  body.writeUInt32LE(rate, 4);
  body.writeUInt32LE((rate * block) >>> 0, 8);
  body.writeUInt16LE(block & 0xffff, 12);
  body.writeUInt16LE(bits, 14);
  return chunk("fmt ", body);
}

export const wave = (chunks: Uint8Array[], size?: number) =>
  chunk("RIFF", Buffer.concat([Buffer.from("WAVE"), ...chunks]), { size, pad: 0 });

export const bytesOf = (samples: ArrayBufferView) =>
  new Uint8Array(samples.buffer, samples.byteOffset, samples.byteLength);
