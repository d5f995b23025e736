// The labelled template, registered to a scan to name its findings and to compare its territories.
import type { Progress } from '@shared/progress';
import { LATERAL_VENTRICLE } from '@shared/results/region-labels';
import type { SideComparison } from '../../core/asymmetry/compare-sides';
import type { Candidate } from '../../core/asymmetry/outlines';
import { hasLargeCollection } from '../../core/asymmetry/reconcile';
import { describeTerritory } from '../../core/asymmetry/territories';
import { surveyHead } from '../../core/brain/survey';
import { findDarkerTerritories } from '../../core/regions/darker-territories';
import { findRegionNames } from '../../core/regions/name-region';
import {
  registerRegionTemplateCoarsely,
  type RegionRegistration,
} from '../../core/regions/register-regions';
import { selectVoxels } from '../../core/volume/select-voxels';
import { loadRegionTemplate } from '../../io/shipped/template';
import type { LocatedBrain } from '../brain/locate-brain';

/** A finding is at least a centimetre across, and most regions are several. */
const NAMING_SPACING_MM = 3;
/** Resolves the margins that a territory keeps from the skull and the ventricles. */
const TERRITORY_SPACING_MM = 2;

/** The registration can pull a ventricle into a lesion that resembles fluid, so tissue has priority there. */
function selectRegionName(
  registration: RegionRegistration,
  { mask, resemblesFluid }: Candidate,
): string | undefined {
  const names = findRegionNames(registration, mask);
  return names.find((name) => !resemblesFluid || name !== LATERAL_VENTRICLE.name) ?? names.at(0);
}

/** Adds the darker territories of a CT to the candidates, and names each candidate's region. */
export async function applyRegions(
  { result: { plane }, candidates, minUnseededPercent, reduced, cavity }: SideComparison,
  { placed, reference }: LocatedBrain,
  progress: Progress,
): Promise<Candidate[]> {
  const seeksTerritories = cavity !== undefined && !hasLargeCollection(candidates);
  if (!seeksTerritories && candidates.length === 0) return [];
  const survey = surveyHead(reference?.volume ?? reduced, placed, NAMING_SPACING_MM);
  // The template's own outline is close enough to name a lobe.
  const brainMask =
    cavity ??
    selectVoxels(survey.image, { values: survey.depthMm, above: 0 }, { outside: survey.blank });
  const registration = registerRegionTemplateCoarsely(
    await loadRegionTemplate(),
    { survey, brainMask, plane },
    seeksTerritories ? TERRITORY_SPACING_MM : NAMING_SPACING_MM,
    progress,
  );
  const territories = (seeksTerritories ? findDarkerTerritories(registration, reduced, cavity) : [])
    .map((territory) => describeTerritory(reduced, plane, territory))
    .filter(({ finding }) => Math.abs(finding.differencePercent) >= minUnseededPercent);
  return [...candidates, ...territories].map((candidate) => ({
    ...candidate,
    finding: { ...candidate.finding, region: selectRegionName(registration, candidate) },
  }));
}
