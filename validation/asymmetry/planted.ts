// Healthy heads, and simulated lesions in them.
import { mean } from '../../src-main/core/statistics';
import { LESION_SITES, plantLesion, type SurveyedHead } from '../brains/surveyed-heads';
import type { Section } from '../section';
import { INFARCT_SITES, simulateChronicInfarct } from './chronic-infarct';
import { computeOutlineDice, outlineFindings } from './outline-findings';

/** The diameter in millimetres, and the signal as a fraction of white matter's. */
const SPHERES = [
  [20, 1.3],
  [20, 0.4],
  [20, 0.7],
  [12, 1.6],
  [50, 0.5],
] as const;

function createSphereRow(
  heads: readonly SurveyedHead[],
  [diameterMm, signal]: (typeof SPHERES)[number],
): (string | number)[] {
  const sites = Object.values(LESION_SITES);
  const counts = { found: 0, wrongSide: 0, certainOnWrongSide: 0 };
  for (const [index, site] of sites.entries()) {
    const head = heads[index % heads.length];
    const { volume, holds } = plantLesion(head, {
      site,
      side: index % 2 ? 'left' : 'right',
      diameterMm,
      signal,
    });
    const first = outlineFindings(head, volume).findings.at(0);
    if (first && holds(first.centre)) counts.found++;
    else if (first && holds(first.mirrorCentre)) {
      counts.wrongSide++;
      counts.certainOnWrongSide += Number(first.sideCertain);
    }
  }
  return [
    `${diameterMm} mm, at ${Math.round(100 * signal)}% of white matter`,
    `${counts.found} of ${sites.length}`,
    counts.wrongSide,
    counts.certainOnWrongSide,
  ];
}

export function createSphereSection(heads: readonly SurveyedHead[], healthyHeads = heads): Section {
  const falsePositiveCount = healthyHeads.filter(
    (head) => outlineFindings(head, head.scan.volume).findings.length > 0,
  ).length;
  return {
    title: 'Simulated spheres',
    method:
      `Of ${healthyHeads.length} healthy T1 heads, ${falsePositiveCount} had a finding. In ${heads.length} held-out heads, a sphere of uniform signal was then placed at one of eight sites, from the putamen to just under the cortex, on either side. ` +
      "The plane and the template's fit are the healthy head's. At 70% the sphere is about as bright as cortex.",
    columns: [
      'Lesion',
      'The first finding lies in it',
      'On the wrong side',
      'Of those, `sideCertain`',
    ],
    rows: SPHERES.map((sphere) => createSphereRow(heads, sphere)),
  };
}

export function createChronicInfarctSection(heads: readonly SurveyedHead[]): Section {
  const rows = Object.entries(INFARCT_SITES).map(([name, site]) => {
    const overlaps = heads.map((head, index) => {
      const { volume, lesion } = simulateChronicInfarct(
        head.scan.volume,
        head.survey.placed,
        site,
        index % 2 ? 'left' : 'right',
      );
      return computeOutlineDice(outlineFindings(head, volume).outlines, lesion);
    });
    return [name, heads.length, mean(overlaps).toFixed(2), Math.min(...overlaps).toFixed(2)];
  });
  return {
    title: 'Simulated chronic infarcts in T1',
    method:
      'An irregular cavity of fluid with a gliotic rim, in held-out heads. A real infarct also has atrophy and a dilated ventricle, and is harder. No T1 of a real chronic infarct with a mask was measured.',
    columns: ['Site', 'Heads', 'Mean Dice', 'Lowest Dice'],
    rows,
  };
}
