// Reads and writes the commissures as 3D Slicer markups.
import path from 'node:path';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError, UsageError } from '@shared/errors';
import { RAS_FROM_LPS, transformPoint, type Point } from '@shared/geometry/affine';
import { distance, getVectorAngleDeg, scale, subtract } from '@shared/geometry/vector';
import { formatJson } from '@shared/json';
import type { Commissures } from '@shared/results/commissures';
import { markupsSchema } from '@shared/schemas/markups';
import { readJsonObject } from '../bytes/json-file';
import { readText } from '../bytes/text-file';
import { FCSV_COLUMNS, parseMarkupsTable, type MarkupPoint } from './markups-table';
import { parseResultFields } from './parse-result';

const SCHEMA_URL =
  'https://raw.githubusercontent.com/slicer/slicer/master/Modules/Loadable/Markups/Resources/Schema/markups-schema-v1.0.3.json#';
const FULL_NAMES = { ac: 'anterior commissure', pc: 'posterior commissure' } as const;
const LABELS = { ac: 'AC', pc: 'PC' } as const;
const MM_PER_UNIT = { mm: 1, um: 0.001 };
const LINE_NAME = /^(acpc|pcac)(line)?$/;
/** Further from the anteroposterior axis, a line's anterior end need not be AC. */
const MAX_LINE_ANGLE_DEG = 70;

/** Slicer numbers new points, as in `AC-1`, and users write `A.C.` or the full name. */
const normaliseName = (name: string): string => name.toLowerCase().replace(/[^\p{L}]/gu, '');

function readMarkupsJson(file: string): MarkupPoint[] {
  const { markups } = parseResultFields(file, 'points', markupsSchema, readJsonObject(file));
  return markups.flatMap(({ type, name, coordinateSystem, coordinateUnits, controlPoints }) => {
    // Slicer saves a renamed line under its new name, without relabelling its points.
    const lineName = type === 'Line' ? (name ?? path.basename(file).split('.')[0]) : '';
    return controlPoints.flatMap(({ position, positionStatus, label, description }) => {
      if (!position || positionStatus !== 'defined') return [];
      const positionMm = scale(position, MM_PER_UNIT[coordinateUnits]);
      return {
        label,
        description: description || (LINE_NAME.test(normaliseName(lineName)) ? lineName : ''),
        position:
          coordinateSystem === 'LPS' ? transformPoint(RAS_FROM_LPS, positionMm) : positionMm,
      };
    });
  });
}

/** Matches labels, and descriptions only if no label matches. */
function filterByName(points: readonly MarkupPoint[], pattern: RegExp): Point<'world'>[] {
  const byLabel = points.filter(({ label }) => pattern.test(normaliseName(label)));
  const byDescription = points.filter(({ description }) =>
    pattern.test(normaliseName(description)),
  );
  return (byLabel.length > 0 ? byLabel : byDescription).map(({ position }) => position);
}

function findCommissure(
  file: string,
  points: readonly MarkupPoint[],
  key: keyof Commissures,
): Point<'world'> | undefined {
  const pattern = new RegExp(`^(${key}|${normaliseName(FULL_NAMES[key])})$`);
  const [first, ...others] = filterByName(points, pattern);
  if (others.every((position) => distance(position, first) === 0)) return first;
  throw new InputError(createDiagnostic('results.point-ambiguous', { file, label: LABELS[key] }));
}

/** The ends of a line named ACPC, whichever end was drawn first. */
function findLineEnds(file: string, points: readonly MarkupPoint[]): Partial<Commissures> {
  const ends = filterByName(points, LINE_NAME);
  if (ends.length !== 2) return {};
  const [pc, ac] = ends.toSorted((a, b) => a[1] - b[1]);
  const angleDeg = getVectorAngleDeg(subtract(ac, pc), [0, 1, 0]);
  if (!(angleDeg > MAX_LINE_ANGLE_DEG)) return { ac, pc };
  const maxAngleDeg = MAX_LINE_ANGLE_DEG;
  throw new InputError(
    createDiagnostic('results.line-not-anteroposterior', { file, angleDeg, maxAngleDeg }),
  );
}

/** AC and PC in RAS. The file's content, not its extension, selects the parser. */
export function readMarkups(file: string): Commissures {
  const text = readText(file);
  const points = /^\s*[{[]/.test(text) ? readMarkupsJson(file) : parseMarkupsTable(file, text);
  const labelled = {
    ac: findCommissure(file, points, 'ac'),
    pc: findCommissure(file, points, 'pc'),
  };
  const { ac, pc } = labelled.ac || labelled.pc ? labelled : findLineEnds(file, points);
  if (!ac || !pc) {
    throw new InputError(
      createDiagnostic('results.point-missing', { file, label: ac ? 'PC' : 'AC' }),
    );
  }
  if (distance(ac, pc) > 0) return { ac, pc };
  throw new InputError(createDiagnostic('results.points-coincide', { file }));
}

export function checkMarkupsName(file: string): void {
  const extensions = ['.mrk.json', '.fcsv'];
  if (extensions.some((extension) => file.toLowerCase().endsWith(extension))) return;
  throw new UsageError(createDiagnostic('output.wrong-extension', { file, extensions }));
}

/** Writes LPS, as Slicer does. The extension of `file` selects JSON or .fcsv. */
export function formatMarkups(file: string, commissures: Commissures): string {
  checkMarkupsName(file);
  const controlPoints = (['ac', 'pc'] as const).map((key, index) => ({
    id: String(index + 1),
    label: LABELS[key],
    description: FULL_NAMES[key],
    position: transformPoint(RAS_FROM_LPS, commissures[key]),
    positionStatus: 'defined',
  }));
  if (/\.json$/i.test(file)) {
    const list = { type: 'Fiducial', coordinateSystem: 'LPS', coordinateUnits: 'mm' };
    return `${formatJson({ '@schema': SCHEMA_URL, markups: [{ ...list, controlPoints }] })}\n`;
  }
  const rows = controlPoints.map(
    ({ id, position, label, description }) =>
      `${id},${position.join(',')},0,0,0,1,1,1,0,${label},${description},\n`,
  );
  const header = `# Markups fiducial file version = 4.11\n# CoordinateSystem = LPS\n`;
  return `${header}# columns = ${FCSV_COLUMNS}\n${rows.join('')}`;
}
