// A small CT with findings that are given, so that the writers are tested without measuring.
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { transformPoint } from '@shared/geometry/affine';
import { countVoxels, unravelIndex } from '@shared/geometry/grid';
import { computeNormalFromAngles } from '@shared/geometry/plane';
import type { Scan } from '../../src-main/io/scans/scan';
import type { StudyFindings } from '../../src-main/workflows/findings/measure-findings';
import type { readExportHeader } from '../dicom/exports';

export const OK = { verdict: 'ok', reasons: [] } as const;
export const IN_DOUBT = {
  verdict: 'review',
  reasons: [createDiagnostic('alignment.plane-rejected')],
} as const;

/** Finding 1 is a box in slices 1 to 3, and finding 2 has an uncertain side. */
export function createFindings({ volume: { shape, affine } }: Scan): StudyFindings {
  const data = Uint16Array.from({ length: countVoxels({ shape }) }, (_, index) => {
    const [x, y, z] = unravelIndex({ shape }, index);
    if (x >= 2 && x < 7 && y >= 1 && y < 4 && z >= 1 && z < 4) return 1;
    return x >= 14 && x < 17 && y === 8 && z === 2 ? 2 : 0;
  });
  const outlines = { shape, affine, data };
  const toWorld = (x: number, y: number, z: number) => transformPoint(affine, [x, y, z]);
  const plane = {
    normal: computeNormalFromAngles({ yaw: 12, roll: -7 }),
    point: toWorld(10, 8, 2),
  };
  const values = { appearance: 'brighter', differencePercent: 50, value: 60, mirrorValue: 30 };
  const findings = [
    {
      ...values,
      centre: toWorld(4, 2, 2),
      side: 'right',
      sideCertain: true,
      volumeMl: 0.27,
      region: 'putamen',
    },
    { ...values, centre: toWorld(15, 8, 2), side: 'left', sideCertain: false, volumeMl: 0.018 },
  ];
  const thalamus = {
    name: 'thalamus',
    left: { volumeMl: 7, mean: 33, lesionMl: null },
    right: { volumeMl: 9, mean: 27, lesionMl: null },
    volumeIndex: -25,
    meanIndex: 20,
    truncated: false,
  };
  const geometry = {
    calliper: [toWorld(10, 8, 3), toWorld(16, 8, 3)],
    falx: [toWorld(10, 0, 3), toWorld(10, 15, 3)],
    up: [0, 0, 1],
    traced: [],
  };
  const assessment = { quality: OK, isChecked: false };
  return {
    alignment: { plane, pitchDeg: 3, ...assessment },
    shift: {
      reading: { shiftMm: 6, uncertaintyMm: 1.5, towards: 'left' },
      geometry,
      quality: OK,
      isChecked: true,
    },
    asymmetry: {
      result: { findings, plane, note: 'A note.', thresholdPercent: 20, quality: OK },
      outlines,
      ...assessment,
    },
    regions: {
      result: { source: 'template', plane, regions: [thalamus], quality: IN_DOUBT },
      labels: outlines,
      quality: IN_DOUBT,
      isChecked: false,
    },
  } as never;
}

type ContentItem = ReturnType<typeof readExportHeader>;

/** The children of a content item that have this concept name. */
export const findChildren = (item: ContentItem, meaning: string): ContentItem[] =>
  [...(item.ContentSequence ?? [])].filter(
    (child) => child.ConceptNameCodeSequence?.[0].CodeMeaning === meaning,
  );

/** The groups of a measurement report, by their tracking identifiers. */
export function getMeasurementGroups(report: ContentItem): Record<string, ContentItem> {
  const groups = findChildren(findChildren(report, 'Imaging Measurements')[0], 'Measurement Group');
  return Object.fromEntries(
    groups.map((group) => [findChildren(group, 'Tracking Identifier')[0].TextValue, group]),
  );
}

/** Each numeric child with this concept name, as its value and its UCUM unit. */
export const getMeasuredValues = (item: ContentItem, meaning: string) =>
  findChildren(item, meaning).map(({ MeasuredValueSequence: [measured] }) => [
    Number(measured.NumericValue),
    measured.MeasurementUnitsCodeSequence[0].CodeValue,
  ]);

export const getCodeMeaning = (item: ContentItem, meaning: string) =>
  findChildren(item, meaning)[0]?.ConceptCodeSequence[0].CodeMeaning;
