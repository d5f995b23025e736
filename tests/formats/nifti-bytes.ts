// NIfTI files built from the layouts in nifti1.h and nifti2.h, independently of the code under test.

const LAYOUTS = {
  1: {
    size: 348,
    magic: 344,
    dim: [40, 'Int16'],
    datatype: [70, 'Int16'],
    pixdim: [76, 'Float32'],
    offset: [108, 'Float32'],
    scaling: [112, 'Float32'],
    units: [123, 'Uint8'],
    codes: [252, 'Int16'],
    quaternion: [256, 'Float32'],
    srow: [280, 'Float32'],
  },
  2: {
    size: 540,
    magic: 4,
    dim: [16, 'BigInt64'],
    datatype: [12, 'Int16'],
    pixdim: [104, 'Float64'],
    offset: [168, 'BigInt64'],
    scaling: [176, 'Float64'],
    units: [500, 'Int32'],
    codes: [344, 'Int32'],
    quaternion: [352, 'Float64'],
    srow: [400, 'Float64'],
  },
};

export const TYPE_CODES = {
  Uint8: 2,
  Int16: 4,
  Int32: 8,
  Float32: 16,
  Float64: 64,
  Int8: 256,
  Uint16: 512,
  Uint32: 768,
  BigInt64: 1024,
  BigUint64: 1280,
};

const getByteWidth = (type: string) => Number(/\d+/.exec(type)![0]) / 8;

export const SROW = [2, 0, 0, -10, 0, 3, 0, -20, 0, 0, 4, -30];
export const VALUES = Array.from({ length: 24 }, (_, i) => 5 * i);

export function createNiftiBytes(options = {}) {
  const { version = 1, little = true, type = 'Int16', values = VALUES, gap = 0, ...rest } = options;
  const { magic = `n+${version}`, ...overrides } = rest;
  const layout = LAYOUTS[version];
  const start = layout.size + 4 + gap;
  const bytes = Buffer.alloc(start + values.length * getByteWidth(type));
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const writeNumbers = (offset, as, numbers) =>
    numbers.forEach((n, i) =>
      view[`set${as}`](offset + i * getByteWidth(as), as.startsWith('Big') ? BigInt(n) : n, little),
    );
  const fields = {
    dim: [3, 2, 3, 4, 1, 1, 1, 1],
    datatype: [TYPE_CODES[type], 8 * getByteWidth(type)],
    pixdim: [1, 2, 3, 4],
    offset: [start],
    codes: [0, 1],
    srow: SROW,
    ...overrides,
  };
  writeNumbers(0, 'Int32', [layout.size]);
  bytes.write(version === 2 ? `${magic}\0\r\n\x1a\n` : magic, layout.magic, 'latin1');
  for (const [name, numbers] of Object.entries(fields)) writeNumbers(...layout[name], numbers);
  writeNumbers(start, type, values);
  return bytes;
}
