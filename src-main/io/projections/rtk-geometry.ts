// RTK's circular geometry: nine parameters for each view, and the matrix that they make, which
// takes millimetres to millimetres on the detector.
import { XMLParser } from 'fast-xml-parser';
import { z } from 'zod';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import {
  composeAffines,
  createAffine,
  createRotation,
  createTranslation,
  type Affine,
} from '@shared/geometry/affine';
import { RADIANS_PER_DEGREE, cross, dot, normalise } from '@shared/geometry/vector';
import {
  getFocalLengths,
  getPrincipalPoint,
  getMatrixRow,
  getSourcePosition,
  withPixelGrid,
  createCamera,
  type Camera,
} from '../../core/cone-beam/camera';
import { readText } from '../bytes/text-file';
import { parseMatrixNumbers } from './matrix-text';

const ROOT = 'RTKThreeDCircularGeometry';

const optionalNumber = z.number().optional();
const parametersSchema = z.object({
  GantryAngle: optionalNumber,
  OutOfPlaneAngle: optionalNumber,
  InPlaneAngle: optionalNumber,
  SourceToIsocenterDistance: optionalNumber,
  SourceToDetectorDistance: optionalNumber,
  SourceOffsetX: optionalNumber,
  SourceOffsetY: optionalNumber,
  ProjectionOffsetX: optionalNumber,
  ProjectionOffsetY: optionalNumber,
});
const geometrySchema = parametersSchema.extend({
  RadiusCylindricalDetector: optionalNumber,
  Projection: z.array(parametersSchema.extend({ Matrix: z.string().optional() })),
});
type Parameters = z.output<typeof parametersSchema>;

export const isRtkGeometry = (file: string): boolean => readText(file).includes(`<${ROOT}`);

function createRtkMatrix(p: Parameters): Affine {
  const sx = p.SourceOffsetX ?? 0;
  const sy = p.SourceOffsetY ?? 0;
  const u0 = sx - (p.ProjectionOffsetX ?? 0);
  const v0 = sy - (p.ProjectionOffsetY ?? 0);
  const focal = -(p.SourceToDetectorDistance ?? 0);
  const steps: Affine[] = [
    createRotation([0, 1, 0], -(p.GantryAngle ?? 0)),
    createRotation([1, 0, 0], -(p.OutOfPlaneAngle ?? 0)),
    createRotation([0, 0, 1], -(p.InPlaneAngle ?? 0)),
    createTranslation([-sx, -sy, -(p.SourceToIsocenterDistance ?? 0)]),
    createAffine([focal, 0, 0], [0, focal, 0], [u0, v0, 1]),
  ];
  return steps.reduce((before, step) => composeAffines(step, before));
}

function computeRtkParameters(camera: Camera): Parameters {
  const [u0, v0] = getPrincipalPoint(camera);
  const [x, y] = [0, 1].map((row) => normalise(getMatrixRow(withPixelGrid(camera, [u0, v0]), row)));
  const towardsSource = cross(x, y);
  const [sx, sy, sz] = [x, y, towardsSource].map((axis) => dot(axis, getSourcePosition(camera)));
  const toDegrees = (radians: number): number => (radians / RADIANS_PER_DEGREE + 360) % 360;
  return {
    GantryAngle: toDegrees(Math.atan2(towardsSource[0], towardsSource[2])),
    OutOfPlaneAngle: toDegrees(-Math.asin(towardsSource[1])),
    InPlaneAngle: toDegrees(Math.atan2(x[1], y[1])),
    SourceToIsocenterDistance: sz,
    SourceToDetectorDistance:
      -Math.sign(dot(towardsSource, getMatrixRow(camera, 2))) * getFocalLengths(camera)[0],
    SourceOffsetX: sx,
    SourceOffsetY: sy,
    ProjectionOffsetX: sx - u0,
    ProjectionOffsetY: sy - v0,
  };
}

function parseRtkFile(file: string): z.output<typeof geometrySchema> {
  const text = readText(file);
  const parser = new XMLParser({
    processEntities: false,
    isArray: (name) => name === 'Projection',
  });
  try {
    return geometrySchema.parse(parser.parse(text.slice(text.indexOf(`<${ROOT}`)), true)[ROOT]);
  } catch (error) {
    const where = error instanceof z.ZodError ? error.issues[0].path.at(-1) : undefined;
    throw new InputError(
      createDiagnostic('projections.invalid-rtk', { file, element: where?.toString() }),
    );
  }
}

/** Cameras whose pixels are the detector's millimetres. */
export function readRtkGeometry(file: string): Camera[] {
  const { Projection: views, RadiusCylindricalDetector: radius, ...shared } = parseRtkFile(file);
  if (radius) throw new InputError(createDiagnostic('projections.curved-detector', { file }));
  return views.map(({ Matrix, ...viewParameters }, index) => {
    const values = Matrix
      ? parseMatrixNumbers(Matrix)
      : createRtkMatrix({ ...shared, ...viewParameters })
          .slice(0, 3)
          .flat();
    return createCamera(values, { file, projection: index + 1 });
  });
}

/** RTK checks each matrix against its parameters, so the matrix is made again from them. */
export function formatRtkGeometry(cameras: readonly Camera[]): string {
  const views = cameras.map(computeRtkParameters).flatMap((view) => [
    '  <Projection>',
    ...Object.entries(view).map(([name, value]) => `    <${name}>${value}</${name}>`),
    '    <Matrix>',
    ...createRtkMatrix(view)
      .slice(0, 3)
      .map((row) => `      ${row.join(' ')}`),
    '    </Matrix>',
    '  </Projection>',
  ]);
  const prolog = ['<?xml version="1.0"?>', '<!DOCTYPE RTKGEOMETRY>', `<${ROOT} version="3">`];
  return [...prolog, ...views, `</${ROOT}>`, ''].join('\n');
}
