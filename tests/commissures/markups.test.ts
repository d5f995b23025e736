import { writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { formatMarkups, readMarkups } from '../../src-main/io/results/markups';
import { createTemporaryDirectory } from '../support/command';
import { matchError } from '../formats/matchers';

const POINTS = { ac: [1.25, 3, -5], pc: [-0.5, -25, -2] };
const COLUMNS = '# columns = id,x,y,z,ow,ox,oy,oz,vis,sel,lock,label,desc,associatedNodeID';

function read(text: string | object, name = 'points.fcsv') {
  const file = createTemporaryDirectory()(name);
  writeFileSync(file, typeof text === 'string' ? text : JSON.stringify(text));
  return readMarkups(file);
}

const fcsv = (system: string, ...rows: string[]) =>
  [
    '# Markups fiducial file version = 4.6',
    `# CoordinateSystem = ${system}`,
    COLUMNS,
    ...rows,
  ].join('\n');
const row = (xyz: string, rest: string) => `id,${xyz},0,0,0,1,1,1,0,${rest}`;
const RAS_ROWS = [row('1.25,3,-5', 'AC,,'), row('-0.5,-25,-2', 'PC,,')];
const LPS_ROWS = [row('-1.25,-3,-5', 'AC,,'), row('0.5,25,-2', 'PC,,')];
const list = (controlPoints: object[], more = {}) => ({ markups: [{ controlPoints, ...more }] });
const LPS_POINTS = [
  { label: 'AC', position: [-1.25, -3, -5] },
  { label: 'PC', position: [0.5, 25, -2] },
];

describe('saved markups', () => {
  it.each(['a.mrk.json', 'a.fcsv'])('round-trip through %s', (name) => {
    expect(read(formatMarkups(name, POINTS), name)).toEqual(POINTS);
  });

  it('declare LPS coordinates', () => {
    const [{ coordinateSystem, controlPoints }] = JSON.parse(
      formatMarkups('a.mrk.json', POINTS),
    ).markups;
    expect([coordinateSystem, controlPoints]).toMatchObject(['LPS', LPS_POINTS]);
    expect(formatMarkups('a.fcsv', POINTS)).toMatch(/= LPS\n.*\n1,-1.25,-3,-5,/);
  });

  it('require an extension that Slicer opens', () => {
    expect(() => formatMarkups('a.txt', POINTS)).toThrow('.mrk.json or .fcsv');
  });
});

describe('markups from elsewhere', () => {
  it.each([
    ['RAS', fcsv('RAS', ...RAS_ROWS)],
    ['0, the old name of RAS', fcsv('0', ...RAS_ROWS)],
    ['1, the old name of LPS', fcsv('1', ...LPS_ROWS)],
    [
      'AFIDs, which names points in their descriptions',
      fcsv(
        '0',
        row('0,0,9', '3,infracollicular sulcus,'),
        row('1.25,3,-5', '1,AC,'),
        row('-0.5,-25,-2', '2,PC,'),
      ),
    ],
    [
      'whole names',
      fcsv('RAS', row('1.25,3,-5', '"Anterior commissure",,'), row('-0.5,-25,-2', 'pc-1,,')),
    ],
    [
      "Slicer 5's status columns",
      fcsv('LPS', ...LPS_ROWS.map((one) => `${one},2,0`), row('0,0,0', 'AC,,,0,0')),
    ],
    [
      'a spreadsheet with decimal commas',
      fcsv('RAS,,,', ...RAS_ROWS)
        .replaceAll(',', ';')
        .replace(/(\d)\.(\d)/g, '$1,$2'),
    ],
    ['JSON that leaves LPS unsaid', list(LPS_POINTS)],
    [
      'JSON in RAS micrometres',
      list(
        Object.entries(POINTS).map(([label, mm]) => ({ label, position: mm.map((v) => v * 1000) })),
        { coordinateSystem: 'RAS', coordinateUnits: ['um', 'UCUM', 'micrometer'] },
      ),
    ],
    ['a list for each point', { markups: LPS_POINTS.map((point) => ({ controlPoints: [point] })) }],
  ])('are read: %s', (_, text) => {
    expect(read(text)).toEqual(POINTS);
  });

  it.each([
    ['does not say whether', [COLUMNS, ...RAS_ROWS].join('\n')],
    ['does not say whether', fcsv('2', ...RAS_ROWS)],
    ['not a markups file', 'AC 1 2 3'],
    ['no placed point labelled PC', fcsv('RAS', RAS_ROWS[0], row('1,2,3', 'PCC,,'))],
    [
      'no placed point labelled AC',
      list([{ ...LPS_POINTS[0], positionStatus: 'undefined' }, LPS_POINTS[1]]),
    ],
    ['several points labelled AC', fcsv('RAS', ...RAS_ROWS, row('1,2,3', 'AC,,'))],
    ['the y of point "AC" is "three"', fcsv('RAS', row('1,three,3', 'AC,,'), RAS_ROWS[1])],
    ['the same point', fcsv('RAS', RAS_ROWS[0], row('1.25,3,-5', 'PC,,'))],
    ['coordinateSystem', list(LPS_POINTS, { coordinateSystem: 'IJK' })],
  ])('are refused: %s', (problem, text) => {
    expect(() => read(text)).toThrow(problem);
  });
});

describe('an ACPC line', () => {
  const createLine = (labels: string[], positions: number[][]) =>
    list(
      labels.map((label, index) => ({ label, position: positions[index] })),
      { type: 'Line', coordinateSystem: 'RAS' },
    );

  it.each([
    [['ACPC-1', 'ACPC-2'], [POINTS.ac, POINTS.pc], 'line.mrk.json'],
    [['AC-PC-1', 'AC-PC-2'], [POINTS.pc, POINTS.ac], 'line.mrk.json'],
    [['L-1', 'L-2'], [POINTS.pc, POINTS.ac], 'ACPC.mrk.json'],
  ])('has AC at its anterior end (%#)', (labels, positions, name) => {
    expect(read(createLine(labels, positions), name)).toEqual(POINTS);
  });

  it('is rejected if nothing names it ACPC', () => {
    const line = createLine(['L-1', 'L-2'], [POINTS.ac, POINTS.pc]);
    expect(() => read(line, 'L.mrk.json')).toThrow(matchError('results.point-missing'));
  });

  it('is rejected if it runs from side to side', () => {
    const line = createLine(
      ['ACPC-1', 'ACPC-2'],
      [
        [0, 0, 0],
        [25, 1, 0],
      ],
    );
    expect(() => read(line)).toThrow(matchError('results.line-not-anteroposterior'));
  });
});

it.each([
  'label,l,p,s,defined\nAC,-1.25,-3,-5,1\nPC,0.5,25,-2,1\nAC,0,0,0,0',
  'Landmarks\n"label"\t"R"\t"A"\t"S"\nAC\t1,25\t3\t-5\n\nPC\t-0,5\t-25\t-2\n',
])("reads 3D Slicer's control-point table (%#)", (text) => {
  expect(read(text, 'points.csv')).toEqual(POINTS);
});
