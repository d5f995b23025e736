import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { deserializeDiagnostics } from '@shared/diagnostics/serialize';
import { InputError } from '@shared/errors';
import {
  computeNormalFromAngles,
  createPlaneFromAngles,
  getPlaneAngleDeg,
  getPlaneOffsetMm,
} from '@shared/geometry/plane';
import { COMPARISON_VERSION } from '@shared/results/comparison';
import { REPORT_VERSION } from '@shared/results/report';
import { storedReportSchema, typedAnglesSchema, typedNormalSchema } from '@shared/schemas/report';
import type { StoredReport } from '@shared/schemas/report';
import { REVIEW_VERSION } from '@shared/schemas/review';
import { readJsonObject, type JsonObject } from '../bytes/json-file';
import { migrateUncodedReport } from '../migrations/report';
import { parseResultFields } from './parse-result';

/** In degrees and millimetres. Accepts values that were copied with two decimals. */
const PLANE_TOLERANCE = 0.02;
const FIELD_ALIASES = { offsetMm: 'offset', pitchDeg: 'pitch' };

export const isComparisonFile = ({ format }: { format?: unknown }): boolean =>
  format === 'midplane-comparison';

/** Each format has its own version number. Only a review has `savedAt`. */
function checkVersion(file: string, fields: JsonObject): void {
  const { version } = fields;
  const reportVersion = isComparisonFile(fields) ? COMPARISON_VERSION : REPORT_VERSION;
  const maxVersion = 'savedAt' in fields ? REVIEW_VERSION : reportVersion;
  if (typeof version !== 'number' || version <= maxVersion) return;
  throw new InputError(createDiagnostic('results.newer-version', { file, version, maxVersion }));
}

function checkAliases(file: string, fields: JsonObject): void {
  for (const [field, alias] of Object.entries(FIELD_ALIASES)) {
    if (!(field in fields && alias in fields)) continue;
    throw new InputError(createDiagnostic('results.duplicate-field', { file, field, alias }));
  }
}

/**
 * Converts a typed plane to the fields of a report. Typed angles rotate about the plane's point
 * nearest the origin, so that the file gives the same transform for every scan.
 */
function normaliseFields(file: string, fields: JsonObject): JsonObject {
  if ('normal' in fields) {
    const typed = parseResultFields(file, 'plane', typedNormalSchema, fields);
    return { plane: typed, pitchDeg: typed.pitchDeg ?? typed.pitch };
  }
  if ('plane' in fields || isComparisonFile(fields)) return { pitchDeg: fields.pitch, ...fields };
  const typed = parseResultFields(file, 'plane', typedAnglesSchema, fields);
  const plane = createPlaneFromAngles(typed, typed.offsetMm ?? typed.offset ?? 0, [0, 0, 0]);
  return { plane, pitchDeg: typed.pitchDeg ?? typed.pitch };
}

/** Rejects a report in which a user has edited `angles` or `offsetMm`, since only `plane` is used. */
function checkPlaneConsistency(file: string, { plane, angles, offsetMm }: StoredReport): void {
  if (!plane) return;
  const normal = angles ? computeNormalFromAngles(angles) : plane.normal;
  const angleErrorDeg = getPlaneAngleDeg(plane, { ...plane, normal });
  const offsetErrorMm = offsetMm === undefined ? 0 : Math.abs(offsetMm - getPlaneOffsetMm(plane));
  if (angleErrorDeg <= PLANE_TOLERANCE && offsetErrorMm <= PLANE_TOLERANCE) return;
  throw new InputError(createDiagnostic('results.plane-inconsistent', { file }));
}

/** Reads a report, a study report, a comparison, a review or a typed plane. */
export function readReportFile(file: string): StoredReport {
  const fields = deserializeDiagnostics(readJsonObject(file)) as JsonObject;
  checkVersion(file, fields);
  checkAliases(file, fields);
  const report = parseResultFields(
    file,
    'plane',
    storedReportSchema,
    normaliseFields(file, fields),
  );
  checkPlaneConsistency(file, report);
  return migrateUncodedReport(report);
}

/** Like `readReportFile`, but returns undefined for a missing or invalid file. */
export function tryReadReportFile(file: string): StoredReport | undefined {
  try {
    return readReportFile(file);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
