import { existsSync } from 'node:fs';
import { expect, it } from 'vitest';
import { findDifferingIdentifier } from '@shared/scans/patient-identity';
import { compareScanFiles } from '../../src-main/workflows/compare/compare';
import { discoverScans } from '../../src-main/workflows/discovery/discover-scans';
import { createSlices, writeDicomDirectory } from '../dicom/series';
import { createTemporaryDirectory } from '../support/command';
import { catchDiagnostic } from '../support/diagnostics';

it.each([
  [{ patientName: 'DOE^JANE^^' }, { patientName: 'Doe, Jane' }, undefined],
  [{ patientId: 'P1 ' }, { patientId: 'P1', birthDate: '1950-01-01' }, undefined],
  [{ patientId: '' }, { patientId: 'P1' }, undefined],
  [{ patientId: 'P1' }, { patientId: 'P2' }, 'patientId'],
  [{ patientIdIssuer: 'A' }, { patientIdIssuer: 'B' }, 'patientIdIssuer'],
  [{ bidsSubject: '01' }, { bidsSubject: '02' }, 'bidsSubject'],
])('finds that %j and %j differ in %s', (first, second, expected) => {
  expect(findDifferingIdentifier(first, second)).toBe(expected);
});

it.each([
  [{ PatientID: 'P2' }, 'patientId'],
  [{ PatientName: 'Phantom^Other' }, 'patientName'],
])('refuses to compare a follow-up with %j, and writes nothing', async (tags, identifier) => {
  const output = createTemporaryDirectory()('registered.nii');
  const baseline = writeDicomDirectory(createSlices());
  const followUp = writeDicomDirectory(createSlices({}, tags));
  expect(
    await catchDiagnostic(() => compareScanFiles(baseline, followUp, { output })),
  ).toMatchObject({
    code: 'discovery.different-patients',
    parameters: { file: followUp, identifier },
  });
  expect(existsSync(output)).toBe(false);
});

it('lists two inputs with one series UID twice only if their patients differ', async () => {
  const [first, copy, other] = [{}, {}, { PatientID: 'P2' }].map((tags) =>
    writeDicomDirectory(createSlices({}, tags)),
  );
  const { scans } = await discoverScans([first, copy, other]);
  expect(scans.map(({ input }) => input)).toEqual([first, other]);
});
