// 3D Slicer's two delimited point formats: .fcsv, whose header is comment lines, and the
// control-point table (.csv or .tsv), whose column names give the coordinate system.
import { parse } from 'csv-parse/sync';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { RAS_FROM_LPS, transformPoint, type Point } from '@shared/geometry/affine';
import { vec3 } from '@shared/geometry/vector';

export interface MarkupPoint {
  readonly label: string;
  /** AFIDs files number their labels, and name the point here. */
  readonly description: string;
  readonly position: Point<'world'>;
}

interface TableLayout {
  readonly delimiter: string;
  /** In lower case. */
  readonly columns: readonly string[];
  readonly coordinateColumns: readonly string[];
  readonly isLps: boolean;
  /** The text that holds the rows. */
  readonly body: string;
}

export const FCSV_COLUMNS = 'id,x,y,z,ow,ox,oy,oz,vis,sel,lock,label,desc,associatedNodeID';
/** Slicer 5 appends each point's status after the named .fcsv columns. These mean "not placed". */
const UNPLACED_STATUSES = ['0', '1', '3'];
const COORDINATE_SYSTEMS: Partial<Record<string, string>> = {
  0: 'RAS',
  1: 'LPS',
  RAS: 'RAS',
  LPS: 'LPS',
};

/** Allows for a spreadsheet, which quotes and pads header lines like any other row. */
const getHeaderValue = (text: string, key: string): string | undefined =>
  new RegExp(`^[ \\t"]*#\\s*${key}\\s*=(.*)$`, 'im').exec(text)?.[1].trim();

function splitColumnNames(line: string): Pick<TableLayout, 'delimiter' | 'columns'> {
  const delimiter = /[,;\t|]/.exec(line)?.[0] ?? ',';
  const names = line.replaceAll('"', '').split(delimiter);
  return { delimiter, columns: names.map((name) => name.trim().toLowerCase()) };
}

function parseFcsvLayout(file: string, text: string): TableLayout {
  const declaredSystem = getHeaderValue(text, 'CoordinateSystem')?.replace(/["\s,;|]+/g, '');
  const system = COORDINATE_SYSTEMS[declaredSystem?.toUpperCase() ?? ''];
  if (!system)
    throw new InputError(createDiagnostic('results.coordinate-system-missing', { file }));
  const { delimiter, columns } = splitColumnNames(getHeaderValue(text, 'columns') ?? FCSV_COLUMNS);
  const column = ['x', 'y', 'z', 'label'].find((name) => !columns.includes(name));
  if (column) throw new InputError(createDiagnostic('results.column-missing', { file, column }));
  return { delimiter, columns, coordinateColumns: [...'xyz'], isLps: system === 'LPS', body: text };
}

/** The header is the first line with a `label` column and the columns l, p, s or r, a, s. */
function parseControlPointLayout(file: string, text: string): TableLayout {
  for (const { 0: line, index } of text.matchAll(/^.*$/gm)) {
    const { delimiter, columns } = splitColumnNames(line);
    const system = ['lps', 'ras'].find((axes) =>
      ['label', ...axes].every((name) => columns.includes(name)),
    );
    if (!system) continue;
    const body = text.slice(index + line.length);
    return { delimiter, columns, coordinateColumns: [...system], isLps: system === 'lps', body };
  }
  throw new InputError(createDiagnostic('results.not-markups', { file }));
}

function parseRows(file: string, { body, delimiter }: TableLayout): string[][] {
  try {
    return parse(body, { delimiter, trim: true, relax_column_count: true, relax_quotes: true });
  } catch {
    throw new InputError(createDiagnostic('results.unclosed-quote', { file }));
  }
}

/** The placed points, in RAS. */
export function parseMarkupsTable(file: string, text: string): MarkupPoint[] {
  const isFcsv = /^[ \t"]*#\s*(Markups|columns|CoordinateSystem)/im.test(text);
  const layout = isFcsv ? parseFcsvLayout(file, text) : parseControlPointLayout(file, text);
  const { columns, coordinateColumns, isLps } = layout;
  return parseRows(file, layout).flatMap((row) => {
    const getCell = (column: string): string => row[columns.indexOf(column)] ?? '';
    const isUnplaced = isFcsv
      ? UNPLACED_STATUSES.includes(row[columns.findLastIndex(Boolean) + 1])
      : /^(0|false)$/i.test(getCell('defined'));
    if (row[0].startsWith('#') || isUnplaced || !coordinateColumns.some(getCell)) return [];
    const label = getCell('label');
    const position = vec3((axis) => {
      const column = coordinateColumns[axis];
      const value = getCell(column);
      const coordinateMm = Number(value.replace('−', '-').replace(',', '.') || NaN);
      if (Number.isFinite(coordinateMm)) return coordinateMm;
      throw new InputError(
        createDiagnostic('results.invalid-coordinate', { file, column, label, value }),
      );
    });
    return {
      label,
      description: getCell(isFcsv ? 'desc' : 'description'),
      position: isLps ? transformPoint(RAS_FROM_LPS, position) : position,
    };
  });
}
