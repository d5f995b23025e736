import vtkDataArray from '@kitware/vtk.js/Common/Core/DataArray';
import vtkPolyData from '@kitware/vtk.js/Common/DataModel/PolyData';
import vtkActor from '@kitware/vtk.js/Rendering/Core/Actor';
import vtkMapper from '@kitware/vtk.js/Rendering/Core/Mapper';
import { composeAffines, createAffine, createIdentity, type Affine } from '@shared/geometry/affine';
import { createPerpendicularAxes, scale, type Vec3 } from '@shared/geometry/vector';
import type { Mesh } from '@shared/geometry/mesh';
import { COLOURS, parseHexColour } from '../theme/colours';
import type { LinesItem, MeshItem, PlaneItem, PointsItem, SolidItem } from './scene-item';

/** What one actor draws. */
export type Drawable = MeshItem | LinesItem | PointsItem;

const CORNERS: Vec3[] = [
  [-1, -1, 0],
  [1, -1, 0],
  [1, 1, 0],
  [-1, 1, 0],
];
const SQUARE: Mesh = {
  positions: Float32Array.from(CORNERS.flat()),
  triangles: Uint32Array.of(0, 1, 2, 0, 2, 3),
};
const OUTLINE = [[...CORNERS, CORNERS[0]]];

function createPlaneSquare(item: PlaneItem): Drawable[] {
  const { plane, sizeMm, colour = COLOURS.plane, opacity = 0.22 } = item;
  const [u, v] = createPerpendicularAxes(plane.normal).map((axis) => scale(axis, sizeMm / 2));
  const transform = composeAffines(
    item.transform ?? createIdentity(),
    createAffine(u, v, plane.normal, plane.point),
  );
  return [
    { kind: 'mesh', mesh: SQUARE, colour, opacity, transform },
    { kind: 'lines', lines: OUTLINE, colour, transform },
  ];
}

export const listDrawables = (item: SolidItem): Drawable[] =>
  item.kind === 'plane' ? createPlaneSquare(item) : [item];

/** The objects whose identity decides whether an actor can be used again. */
export const listGeometrySources = (item: Drawable): readonly unknown[] =>
  item.kind === 'mesh'
    ? [item.mesh, item.colours]
    : [item.kind === 'lines' ? item.lines : item.points];

/** The area-weighted mean of the normals of the triangles around each vertex. */
function computeVertexNormals({ positions: p, triangles }: Mesh): Float32Array {
  const normals = new Float32Array(p.length);
  for (let t = 0; t < triangles.length; t += 3) {
    const a = 3 * triangles[t];
    const b = 3 * triangles[t + 1];
    const c = 3 * triangles[t + 2];
    for (let axis = 0; axis < 3; axis++) {
      const i = (axis + 1) % 3;
      const j = (axis + 2) % 3;
      const area =
        (p[b + i] - p[a + i]) * (p[c + j] - p[a + j]) -
        (p[b + j] - p[a + j]) * (p[c + i] - p[a + i]);
      normals[a + axis] += area;
      normals[b + axis] += area;
      normals[c + axis] += area;
    }
  }
  return normals;
}

function createMeshData({ mesh, colours }: MeshItem): vtkPolyData {
  const data = vtkPolyData.newInstance();
  const { triangles } = mesh;
  const cells = new Uint32Array((triangles.length / 3) * 4).fill(3);
  for (let i = 0; i < triangles.length; i++) cells[i + ((i / 3) | 0) + 1] = triangles[i];
  data.getPoints().setData(mesh.positions, 3);
  data.getPolys().setData(cells);
  const perVertex = (name: string, values: Float32Array | Uint8Array): vtkDataArray =>
    vtkDataArray.newInstance({ name, numberOfComponents: 3, values });
  data.getPointData().setNormals(perVertex('normals', computeVertexNormals(mesh)));
  if (colours) data.getPointData().setScalars(perVertex('colours', colours));
  return data;
}

function createPolylineData(item: LinesItem | PointsItem): vtkPolyData {
  const runs = item.kind === 'lines' ? item.lines : [item.points];
  const data = vtkPolyData.newInstance();
  let next = 0;
  const cells = Uint32Array.from(runs.flatMap((run) => [run.length, ...run.map(() => next++)]));
  data.getPoints().setData(Float32Array.from(runs.flat(2)), 3);
  (item.kind === 'lines' ? data.getLines() : data.getVerts()).setData(cells);
  return data;
}

export function createActor(item: Drawable): vtkActor {
  const mapper = vtkMapper.newInstance();
  mapper.setInputData(item.kind === 'mesh' ? createMeshData(item) : createPolylineData(item));
  mapper.setColorModeToDirectScalars();
  const actor = vtkActor.newInstance();
  actor.setMapper(mapper);
  return actor;
}

type Matrix = Parameters<vtkActor['setUserMatrix']>[0];

/** Converts to the column-major order that vtk.js expects. */
const toColumnMajor = (affine: Affine): Matrix =>
  Array.from({ length: 16 }, (_, index) => affine[index % 4][index >> 2]) as unknown as Matrix;

export function styleActor(actor: vtkActor, item: Drawable): void {
  const isLit = item.kind === 'mesh' && item.mesh !== SQUARE;
  const [red, green, blue] = parseHexColour(item.colour ?? (isLit ? COLOURS.skin : COLOURS.blue));
  const property = actor.getProperty();
  property.setColor(red / 255, green / 255, blue / 255);
  property.setOpacity(item.opacity ?? 1);
  property.setAmbient(isLit ? 0.12 : 1);
  property.setDiffuse(isLit ? 0.88 : 0);
  if (item.kind === 'lines') property.setLineWidth(item.widthPx ?? 1.5);
  if (item.kind === 'points') property.setPointSize(item.sizePx ?? 4);
  actor.setUserMatrix(toColumnMajor(item.transform ?? createIdentity()));
}
