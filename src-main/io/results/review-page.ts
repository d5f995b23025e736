import { checkReviewCommissures } from '@shared/api/reviews';
import { html, raw } from 'hono/html';
import type { Review } from '@shared/schemas/review';
import type { Diagnostic } from '@shared/diagnostics/diagnostic';
import { formatDiagnostic } from '@shared/diagnostics/format';
import { measureCalliper } from '@shared/results/calliper';
import { COMMISSURE_SOURCE_LABELS } from '@shared/results/commissures';
import type { WorldBox } from '@shared/geometry/box';
import {
  getPlaneAngles,
  getPlaneOffsetMm,
  getSignedDistance,
  getPlaneAngleDeg,
  type Plane,
} from '@shared/geometry/plane';
import { formatShift } from '@shared/results/midline-result';
import { getReviewReasons } from '@shared/diagnostics/quality';
import {
  renderList,
  renderPicture,
  renderSection,
  type DiagnosticFormatter,
  type Markup,
  type PagePicture,
} from './review-page-parts';
import { FINDINGS_STYLE, renderFindings, type PrintedFindings } from './review-page-findings';

export interface ReviewPage {
  /** Labelled scan metadata. Every entry is shown. */
  readonly metadata: readonly (readonly [label: string, value: string])[];
  readonly warnings: readonly Diagnostic[];
  readonly review: Review;
  readonly pictures: readonly PagePicture[];
  readonly shiftPicture?: PagePicture;
  /** Printed on a page of their own. */
  readonly findings?: PrintedFindings;
  readonly version: string;
  /** Applies to the diagnostics. The caller omits identifying `metadata`. */
  readonly hidePatientDetails?: boolean;
}

// The pictures shrink to leave room for the text, so that the page fits A4 or US Letter.
const STYLE = `
  @page { margin: 12mm }
  * { box-sizing: border-box; margin: 0; overflow-wrap: anywhere }
  body { font: 9.5pt/1.35 system-ui, sans-serif; color: #16191f; background: #fff }
  article { display: flex; flex-direction: column; gap: 3.5mm; max-width: 186mm; margin: auto }
  .plane { height: 252mm }
  @media screen { article { margin: 10mm auto } }
  header { display: flex; justify-content: space-between; align-items: baseline;
    border-bottom: 0.5mm solid; padding-bottom: 1.5mm }
  h1 { font-size: 16pt } h2 { font-size: 10pt }
  .decision { font-size: 12pt; font-weight: 700 }
  .accepted { color: #176b3a } .rejected { color: #b3261e }
  dl { display: grid; grid-template-columns: auto 1fr auto 1fr; gap: 0.5mm 4mm }
  dt, th, figcaption, footer { color: #535b68; font-weight: 400; overflow-wrap: normal }
  dd { padding: 0 } ul { padding-left: 5mm }
  .figures { flex: 0 1 auto; min-height: 70mm; display: flex; gap: 2mm }
  .figures > figure { flex: 3 }
  .pictures { flex: 4; min-width: 0; display: grid; gap: 2mm;
    grid-template-columns: 1fr 1fr; grid-auto-rows: minmax(0, 1fr) }
  figure { display: flex; flex-direction: column; min-width: 0 }
  figure:only-child { grid-column: 1 / -1 }
  img { flex: 0 1 auto; min-height: 0; width: 100%; object-fit: contain; object-position: left bottom;
    print-color-adjust: exact; -webkit-print-color-adjust: exact }
  table { border-collapse: collapse; font-variant-numeric: tabular-nums }
  th, td { padding: 0.8mm 0; text-align: right; border-bottom: 0.2mm solid #d5d9e0 }
  tr > :first-child { text-align: left }
  .note { white-space: pre-wrap } footer { font-size: 8pt }`;

const DECISIONS = { accepted: 'Accepted', rejected: 'Rejected', undecided: 'Not signed off' };

/** Two decimals, with a true minus sign and no negative zero. */
const formatTwoDecimals = (value: number): string =>
  (+value.toFixed(2)).toFixed(2).replace('-', '−');

function renderPlaneRow(label: string, plane: Plane, pitchDeg?: number): Markup {
  const { yaw, roll } = getPlaneAngles(plane);
  const pitch = pitchDeg === undefined ? '' : `${formatTwoDecimals(pitchDeg)}°`;
  const cells = [
    label,
    `${formatTwoDecimals(yaw)}°`,
    `${formatTwoDecimals(roll)}°`,
    pitch,
    `${formatTwoDecimals(getPlaneOffsetMm(plane))} mm`,
  ];
  return html`<tr>
    ${cells.map((cell) => html`<td>${cell}</td>`)}
  </tr>`;
}

function renderBoxNote({ low, high }: WorldBox): Markup {
  const spans = [...'xyz'].map(
    (name, i) => `${name} ${formatTwoDecimals(low[i])} to ${formatTwoDecimals(high[i])}`,
  );
  return html`<p>Only a box counted for the automatic plane: ${spans.join(', ')} mm.</p>`;
}

function renderCommissuresNote({ commissures, origin }: Review): Markup | undefined {
  if (!commissures) return undefined;
  const [ac, pc] = [commissures.ac, commissures.pc].map((position) =>
    position.map((mm) => formatTwoDecimals(mm)).join(', '),
  );
  return html`<p>
    AC (${ac}) and PC (${pc}), in RAS mm, were ${COMMISSURE_SOURCE_LABELS[commissures.source]}.
    ${origin && 'The origin is at AC.'}
  </p>`;
}

function renderPlaneTable(review: Review): Markup {
  const { plane, pitchDeg, used, automatic } = review;
  const method = automatic?.method ?? 'auto';
  const found = method === 'auto' ? 'Automatic' : `Automatic (${method})`;
  const replaced = used === 'manual' ? automatic?.plane : undefined;
  const change =
    replaced &&
    html`<p>
      The plane set by hand is ${formatTwoDecimals(getPlaneAngleDeg(plane, replaced))}° and
      ${formatTwoDecimals(Math.abs(getSignedDistance(plane, replaced.point)))} mm from the automatic
      one, which is the dashed line.
    </p>`;
  return html`<table>
      <tr>
        ${['Plane', 'Yaw', 'Roll', 'Pitch', 'Offset'].map((name) => html`<th>${name}</th>`)}
      </tr>
      ${renderPlaneRow(`${used === 'manual' ? 'Set by hand' : found}, used`, plane, pitchDeg)}
      ${replaced && renderPlaneRow(`${found}, not used`, replaced)}
    </table>
    ${change} ${automatic?.parameters?.box && renderBoxNote(automatic.parameters.box)}
    ${renderCommissuresNote(review)}`;
}

function renderShiftSection(
  { measuredShift: measured, correctedShift }: Review,
  formatAll: DiagnosticFormatter,
): Markup | undefined {
  const renderShift = (shift: string, notes: readonly string[]): Markup =>
    renderSection(
      `Midline shift: ${shift}`,
      html`<p>${[...notes, 'It is a measurement, not a diagnosis.'].join(' ')}</p>`,
    );
  if (correctedShift) {
    const replaced = measured ? [`The program measured ${formatShift(measured)}.`] : [];
    return renderShift(formatShift(measureCalliper(correctedShift)), [
      'A person corrected it.',
      ...replaced,
    ]);
  }
  if (!measured) return undefined;
  const reviewReasons = getReviewReasons(measured.quality);
  return renderShift(formatShift(measured) + (reviewReasons.length > 0 ? ', in doubt' : ''), [
    'The program measured it, and no person corrected it.',
    ...formatAll(reviewReasons),
  ]);
}

/** One self-contained document. The `html` template escapes every value, so text stays text. */
export function renderReviewPage(page: ReviewPage): string {
  const { metadata, review, pictures, shiftPicture, findings, version, hidePatientDetails } = page;
  const warnings = [...checkReviewCommissures(review), ...page.warnings];
  const formatAll: DiagnosticFormatter = (diagnostics) =>
    diagnostics.map((entry) => formatDiagnostic(entry, { frontEnd: 'window', hidePatientDetails }));
  const otherSeriesCount = (review.findingReviews?.length ?? 0) - (findings ? 1 : 0);
  const quality = review.automatic?.quality;
  // An acceptance does not cover findings that differ from those that the reader confirmed.
  const findingsDecision =
    review.decision === 'accepted' && !findings?.isChecked ? 'undecided' : review.decision;
  const renderPage = (
    title: string,
    className: string,
    decision: Review['decision'],
    content: Markup,
  ): Markup =>
    html`<article class="${className}">
      <header>
        <h1>${title}</h1>
        <span class="decision ${decision}">${DECISIONS[decision]}</span>
      </header>
      <dl>
        ${metadata.map(
          ([label, value]) =>
            html`<dt>${label}</dt>
              <dd>${value}</dd>`,
        )}
      </dl>
      ${content}
      <footer>
        Made by Midplane ${version} on ${review.savedAt.slice(0, 16).replace('T', ' at ')} UTC. For
        research use only: not a medical device, and not a diagnosis.
      </footer>
    </article>`;
  const planeContent = html`<div class="figures">
      <div class="pictures">${pictures.map(renderPicture)}</div>
      ${shiftPicture && renderPicture(shiftPicture)}
    </div>
    ${renderPlaneTable(review)}
    ${quality && renderSection(`Verdict on the automatic plane: ${quality.verdict}`, renderList(formatAll(quality.reasons)))}
    ${renderShiftSection(review, formatAll)}
    ${otherSeriesCount > 0 && html`<p>The review also has findings in ${otherSeriesCount} other series, which this report does not show.</p>`}
    ${warnings.length > 0 && renderSection('Warnings about the scan', renderList(formatAll(warnings)))}
    ${review.note && renderSection('Note', html`<p class="note">${review.note}</p>`)}`;
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta
          http-equiv="Content-Security-Policy"
          content="default-src 'none'; img-src data:; style-src 'unsafe-inline'"
        />
        <title>Midplane review</title>
        ${raw(`<style>${STYLE}${FINDINGS_STYLE}</style>`)}
      </head>
      <body>
        ${renderPage('Symmetry plane review', 'plane', review.decision, planeContent)}
        ${findings && renderPage('Asymmetry findings', 'findings', findingsDecision, renderFindings(findings, formatAll))}
      </body>
    </html>`.toString();
}
