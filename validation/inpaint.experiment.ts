// How closely inpainting restores the tissue under a mask, in scans where that tissue is known.
import { invertAffine, transformPoint } from '@shared/geometry/affine';
import { unravelIndex } from '@shared/geometry/grid';
import { createPlaneAlignment, createReflection, type Plane } from '@shared/geometry/plane';
import { add, distance, type Vec3 } from '@shared/geometry/vector';
import { inpaintVolume } from '../src-main/core/inpaint/inpaint';
import { assessInpainting } from '../src-main/core/inpaint/verdict';
import { findPlane } from '../src-main/core/plane/find-plane';
import { resample } from '../src-main/core/resample/resample';
import { correlation, mean } from '../src-main/core/statistics';
import { createMask, listMaskIndices } from '../src-main/core/volume/masks';
import { toImage, type Image } from '../src-main/core/volume/volume';
import { readScan } from '../src-main/io/scans/read-scan';
import { getRealScanPath, isAvailable } from './prerequisites';
import type { Experiment } from './section';

const GROUPS = [
  {
    name: 'T1 brains, 1 mm',
    files: ['1001', '1004', '1013', '1036', '1116'].map((id) => `hemispheres/oasis-${id}.nii.gz`),
  },
  {
    name: 'T1 heads, 2 mm',
    files: ['012', '067', '162', '252', '387'].map((id) => `heads/ixi/IXI${id}.nii.gz`),
  },
];
/** The offsets are right, anterior and superior of the plane's point. */
const SPHERES: readonly { diameterMm: number; offsetMm: Vec3 }[] = [
  { diameterMm: 20, offsetMm: [-22, 10, 15] },
  { diameterMm: 50, offsetMm: [38, -10, 15] },
];

interface Restoration {
  /** RMS errors inside the mask, in percent of the true mean there. */
  readonly rigidError: number;
  readonly inpaintError: number;
  readonly correlation: number;
  readonly isOk: boolean;
}

function measureRestoration(
  image: Image,
  plane: Plane,
  { diameterMm, offsetMm }: (typeof SPHERES)[number],
): Restoration {
  const alignedFromWorld = createPlaneAlignment(plane);
  const centre = transformPoint(
    invertAffine(alignedFromWorld),
    add(transformPoint(alignedFromWorld, plane.point), offsetMm),
  );
  const lesion = createMask(
    image,
    (index) =>
      distance(transformPoint(image.affine, unravelIndex(image, index)), centre) < diameterMm / 2,
  );
  const erased = {
    ...image,
    data: image.data.map((value, index) => (lesion.data[index] ? 0 : value)),
  };
  const { volume, measurements } = inpaintVolume(erased, lesion, plane);
  const rigid = resample(erased, image, {
    sourceFromTarget: createReflection(plane),
    interpolation: 'linear',
  });
  const indices = Array.from(listMaskIndices(lesion));
  const [truth, rigidValues, filledValues] = [image, rigid, volume].map(({ data }) =>
    indices.map((index) => data[index]),
  );
  const computeError = (values: number[]): number =>
    (100 * Math.sqrt(mean(values.map((value, index) => (value - truth[index]) ** 2)))) /
    mean(truth);
  return {
    rigidError: computeError(rigidValues),
    inpaintError: computeError(filledValues),
    correlation: correlation(filledValues, truth),
    isOk: assessInpainting(measurements).verdict === 'ok',
  };
}

const experiment: Experiment = async () => {
  if (!isAvailable(['real scans'], 'inpainting')) return [];
  const rows = [];
  for (const { name, files } of GROUPS) {
    const resultsByHead: Restoration[][] = [];
    for (const file of files) {
      const image = toImage((await readScan(getRealScanPath(file))).volume);
      const { plane } = findPlane(image);
      resultsByHead.push(SPHERES.map((sphere) => measureRestoration(image, plane, sphere)));
    }
    for (const [index, { diameterMm }] of SPHERES.entries()) {
      const results = resultsByHead.map((headResults) => headResults[index]);
      rows.push([
        name,
        diameterMm,
        mean(results.map(({ rigidError }) => rigidError)).toFixed(1),
        mean(results.map(({ inpaintError }) => inpaintError)).toFixed(1),
        mean(results.map((result) => result.correlation)).toFixed(2),
        `${results.filter(({ isOk }) => isOk).length} of ${results.length}`,
      ]);
    }
  }
  return [
    {
      title: 'Restoring erased tissue',
      method:
        'A sphere is erased from a head without a lesion, and filled again. The error is the RMS difference from the ' +
        'original inside the sphere, in percent of its mean. The rigid mirror image about the same plane is the ' +
        'baseline. An erased sphere has no mass effect, so a real lesion is harder.',
      columns: [
        'Scans',
        'Diameter (mm)',
        'Rigid mirror (%)',
        '`inpaint` (%)',
        'Correlation',
        '`ok`',
      ],
      rows,
    },
  ];
};

export default experiment;
