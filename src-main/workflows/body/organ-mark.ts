// A saved organ has other voxels than its source, so its header records its location in that scan.
import type { BodyMeasurements } from '@shared/results/body-result';
import { createOrganLocation, type OrganLocation } from '@shared/results/organ-location';
import type { OrganSelectionOptions } from '@shared/schemas/body-options';
import type { Scan } from '../../io/scans/scan';
import { computeFingerprint } from '../../io/store/fingerprint';

/** The fingerprint of the selected scan, or the location that a saved organ's header records. */
export type OrganProvenance = Pick<OrganLocation, 'fingerprint'> & Partial<OrganLocation>;

/** With a longer prefix of the fingerprint, the mark would not fit NIfTI's 80-byte description. */
const FINGERPRINT_LENGTH = 12;
const MARK_PATTERN = /^Midplane organ ([0-9a-f]+) (\S+) (\S+) (\S+) (\S+)$/;

export function getOrganProvenance(
  { volume, description = '' }: Scan,
  { seeds, mask }: Pick<OrganSelectionOptions, 'seeds' | 'mask'>,
): OrganProvenance {
  // Seeds or a mask can select a part of a saved organ.
  const match = seeds?.length || mask ? null : MARK_PATTERN.exec(description);
  if (!match) return { fingerprint: computeFingerprint(volume).slice(0, FINGERPRINT_LENGTH) };
  const [x, y, z, minExtentMm] = match.slice(2).map(Number);
  return { fingerprint: match[1], centre: [x, y, z], minExtentMm };
}

export const locateOrgan = (
  provenance: OrganProvenance,
  measurements: BodyMeasurements,
): OrganLocation => ({
  ...createOrganLocation(provenance.fingerprint, measurements),
  ...provenance,
});

/** The header description of a file that contains only this organ. */
export function formatOrganMark(
  provenance: OrganProvenance,
  measurements: BodyMeasurements,
): string {
  const { fingerprint, centre, minExtentMm } = locateOrgan(provenance, measurements);
  const lengths = [...centre, minExtentMm].map((lengthMm) => lengthMm.toFixed(2));
  return `Midplane organ ${fingerprint} ${lengths.join(' ')}`;
}
