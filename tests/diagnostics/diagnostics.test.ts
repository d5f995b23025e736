import { describe, expect, it } from 'vitest';
import { MESSAGE_CATALOG } from '@shared/diagnostics/catalog';
import { createDiagnostic, withFile } from '@shared/diagnostics/diagnostic';
import { formatDiagnostic } from '@shared/diagnostics/format';
import { createQuality, withReviewReasons } from '@shared/diagnostics/quality';
import { deserializeDiagnostics, serializeDiagnostics } from '@shared/diagnostics/serialize';
import { getCodes } from '../support/diagnostics';

const interpolated = createDiagnostic('resample.labels-interpolated');
const lost = createDiagnostic('resample.labels-lost', { labels: [26] });
const tooLarge = createDiagnostic('resample.kernel-memory-limit');

describe('the catalog', () => {
  it('defines each code once', () => {
    const modules = import.meta.glob('../../src-shared/diagnostics/messages/*.ts', { eager: true });
    const codes = Object.values(modules)
      .flatMap((module) => Object.entries(module))
      .filter(([name]) => name.endsWith('_MESSAGES'))
      .flatMap(([, messages]) => Object.keys(messages));
    expect(codes.toSorted()).toEqual(Object.keys(MESSAGE_CATALOG).toSorted());
  });

  it('has codes of the form subject.cause', () => {
    expect(
      Object.keys(MESSAGE_CATALOG).filter((code) => !/^[a-z-]+\.[a-z\d-]+$/.test(code)),
    ).toEqual([]);
  });

  it('names a flag only where a template asks which front end it is for', () => {
    const namesFlag = ([code, { template }]) =>
      !code.startsWith('cli.') && /(?<!\w)--[a-z]/.test(template) && !/frontEnd/.test(template);
    expect(
      Object.entries(MESSAGE_CATALOG)
        .filter(namesFlag)
        .map(([code]) => code),
    ).toEqual([]);
  });
});

describe('formatDiagnostic', () => {
  it.each([
    ['cli', '--interpolation auto'],
    ['library', "`interpolation: 'auto'`"],
    ['window', '“interpolation” auto'],
  ])('spells an option for the %s', (frontEnd, expected) => {
    expect(formatDiagnostic(interpolated, { frontEnd })).toContain(expected);
  });

  it('hides the file and identifying parameters, and keeps the rest', () => {
    const internal = createDiagnostic('general.internal-error', { detail: 'Doe^Jane' });
    const [first, second] = [lost, internal].map((diagnostic) =>
      formatDiagnostic(withFile(diagnostic, 'Doe.nii'), { hidePatientDetails: true }),
    );
    expect(first).toMatch(/^The output lacks label 26\./);
    expect(second).not.toContain('Doe');
  });

  it('shows the code of a diagnostic from a later release', () => {
    expect(formatDiagnostic({ code: 'future.cause', severity: 'warning', parameters: {} })).toBe(
      'future.cause',
    );
  });
});

describe('createQuality', () => {
  it('gives review for a warning, and raises its severity', () => {
    expect(createQuality([false, lost], [])).toEqual({
      verdict: 'review',
      reasons: [{ ...lost, severity: 'review' }],
    });
  });

  it('gives only the errors as the reasons of a failure', () => {
    expect(createQuality([lost, tooLarge], [])).toEqual({ verdict: 'failed', reasons: [tooLarge] });
  });

  it('adds a reason only once', () => {
    expect(withReviewReasons(createQuality([lost], []), [lost]).reasons).toHaveLength(1);
  });
});

describe('serializeDiagnostics', () => {
  const result = {
    quality: createQuality([lost], []),
    warnings: [interpolated],
    scans: [{ warnings: [], error: tooLarge }],
  };
  const stored = JSON.parse(JSON.stringify(serializeDiagnostics(result)));

  it('writes sentences, and lists the reasons and warnings as diagnostics', () => {
    expect(stored.warnings).toEqual([formatDiagnostic(interpolated)]);
    expect(getCodes(stored.diagnostics)).toEqual([lost.code, interpolated.code]);
  });

  it('is undone by deserializeDiagnostics', () => {
    expect(deserializeDiagnostics(stored)).toEqual(result);
  });

  it('keeps the sentence of a diagnostic that has lost a parameter', () => {
    const { warnings } = deserializeDiagnostics({
      warnings: ['A label is lost.'],
      diagnostics: [{ ...lost, parameters: {} }],
    });
    expect(formatDiagnostic(warnings[0])).toBe('A label is lost.');
  });

  it('keeps the sentences of a list that a person has extended', () => {
    const { warnings } = deserializeDiagnostics({
      ...stored,
      warnings: ['Checked.', ...stored.warnings],
    });
    expect(warnings.map((warning) => formatDiagnostic(warning))).toEqual([
      'Checked.',
      ...stored.warnings,
    ]);
  });
});
