// The printed report's page of asymmetry findings.
import { getReviewReasons } from '@shared/diagnostics/quality';
import { formatThreshold, type AsymmetryResult } from '@shared/results/asymmetry-result';
import {
  formatFindingEdit,
  formatReviewedFinding,
  type FindingReviewStatus,
  type ReviewedFinding,
} from '@shared/results/reviewed-findings';
import { html } from 'hono/html';
import {
  renderList,
  renderPicture,
  renderSection,
  type DiagnosticFormatter,
  type Markup,
  type PagePicture,
} from './review-page-parts';

export interface PrintedFindings extends FindingReviewStatus {
  readonly result: AsymmetryResult;
  readonly pictures: readonly PagePicture[];
}

export const FINDINGS_STYLE = `
  .findings { break-before: page }
  .findings :is(th, td) { text-align: left; vertical-align: top; padding-right: 3mm }
  .findings :is(tr, figure) { break-inside: avoid }
  .dismissed { color: #535b68 } .dismissed .measurement { text-decoration: line-through }
  .finding-pictures { display: grid; grid-template-columns: repeat(3, 1fr); gap: 2mm }
  .finding-pictures figure:only-child { grid-column: span 2 }`;

const renderFindingRow = (finding: ReviewedFinding): Markup =>
  html`<tr class="${finding.reported ? 'reported' : 'dismissed'}">
    <td>${finding.number}</td>
    <td class="measurement">${formatReviewedFinding(finding)}</td>
    <td>${formatFindingEdit(finding)}</td>
  </tr>`;

function renderFindingTable({ result, reviewedFindings }: PrintedFindings): Markup {
  if (result.quality.verdict === 'failed') return html`<p>The sides could not be compared.</p>`;
  if (reviewedFindings.length === 0)
    return html`<p>No region reaches ${formatThreshold(result)}.</p>`;
  return html`<table>
      <tr>
        ${['No.', 'Finding', 'Edit'].map((name) => html`<th>${name}</th>`)}
      </tr>
      ${reviewedFindings.map(renderFindingRow)}
    </table>
    <p>The threshold was ${formatThreshold(result)}.</p>`;
}

export function renderFindings(findings: PrintedFindings, formatAll: DiagnosticFormatter): Markup {
  const { result, pictures, isChecked, reviewWarnings } = findings;
  const reviewReasons = getReviewReasons(result.quality);
  return html`${
      isChecked
        ? html`<h2>A reader confirmed these findings</h2>`
        : renderSection('These findings are not confirmed', renderList(formatAll(reviewWarnings)))
    }
    ${renderFindingTable(findings)}
    ${pictures.length > 0 && html`<div class="finding-pictures">${pictures.map(renderPicture)}</div>`}
    ${reviewReasons.length > 0 && renderSection(`Verdict on the comparison: ${result.quality.verdict}`, renderList(formatAll(reviewReasons)))}
    <p>${result.note}</p>`;
}
