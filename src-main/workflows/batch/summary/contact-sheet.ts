import { existsSync, readFileSync } from 'node:fs';
import { html, raw } from 'hono/html';
import { formatDiagnostic } from '@shared/diagnostics/format';
import { countVerdicts, formatRowName, type CohortRow } from '@shared/results/cohort';
import { getReviewReasons } from '@shared/diagnostics/quality';
import { getContactSheetName } from '../../../io/cohort/layout';

/** About 25 MB. Browsers become slow with many more. */
export const SCANS_PER_SHEET = 1000;

export interface ContactSheetEntry {
  readonly row: CohortRow;
  /** The path of its PNG, which does not exist for an unreadable scan. */
  readonly picture: string;
}

const STYLE = `
  * { box-sizing: border-box; margin: 0 }
  body { font: 14px/1.4 system-ui, sans-serif; color: #e6eaf0; background: #0b0d11; padding: 20px }
  h1 { font-size: 20px } a { color: #5cb3ff } nav > * { margin-right: 8px }
  header p, figcaption p { color: #97a2b3 }
  main { display: grid; grid-template-columns: repeat(auto-fill, minmax(300px, 1fr)); gap: 14px;
    margin-top: 16px }
  figure { background: #13161c; border-top: 3px solid var(--verdict); overflow-wrap: anywhere;
    content-visibility: auto; contain-intrinsic-size: auto 400px; break-inside: avoid }
  img, .blank { width: 100%; aspect-ratio: 1; display: grid; place-items: center; background: #000 }
  figcaption { padding: 8px 10px } h2 { font-size: 14px } b { color: var(--verdict) }
  .ok { --verdict: #5fd39a } .review { --verdict: #ffc24b } .failed { --verdict: #ff7b81 }`;

function formatMeasurements(row: CohortRow): string {
  const { yawDeg, rollDeg, symmetry, used, decision, findings, shiftMm, reference } = row;
  const parts = [
    used === 'manual' && 'corrected',
    decision,
    yawDeg !== undefined && `yaw ${yawDeg.toFixed(1)}°`,
    rollDeg !== undefined && `roll ${rollDeg.toFixed(1)}°`,
    symmetry !== undefined && `symmetry ${Math.round(100 * Math.max(0, symmetry))}%`,
    findings !== undefined && `asymmetry findings ${findings}`,
    shiftMm !== undefined && `midline shift ${shiftMm.toFixed(1)} mm`,
    reference !== undefined && reference !== formatRowName(row) && `follows ${reference}`,
  ];
  return parts.map((part) => (part ? ` · ${part}` : '')).join('');
}

function renderFigure({ row, picture }: ContactSheetEntry): string {
  const png = row.used && existsSync(picture) && readFileSync(picture).toString('base64');
  const image = png
    ? html`<img alt="Before and after" src="data:image/png;base64,${raw(png)}" />`
    : html`<p class="blank">No picture</p>`;
  const problems = row.error ? [row.error] : getReviewReasons(row);
  const remarks = [
    ...[...problems, ...row.warnings].map((diagnostic) =>
      formatDiagnostic(diagnostic, { frontEnd: 'cli' }),
    ),
    ...(row.note ? [row.note] : []),
  ];
  return String(
    html`<figure class="${row.verdict}">
      ${image}
      <figcaption>
        <h2>${formatRowName(row)}</h2>
        <b>${row.verdict}</b>${formatMeasurements(row)}
        ${remarks.map((text) => html`<p>${text}</p>`)}
      </figcaption>
    </figure>`,
  );
}

function renderHeader(
  title: string,
  entries: readonly ContactSheetEntry[],
  pageIndex: number,
): string {
  const { ok, review, failed } = countVerdicts(entries.map(({ row }) => row));
  const pageCount = Math.ceil(entries.length / SCANS_PER_SHEET);
  const links = Array.from({ length: pageCount > 1 ? pageCount : 0 }, (_, index) =>
    index === pageIndex
      ? html`<span>${index + 1}</span>`
      : html`<a href="${getContactSheetName(index)}">${index + 1}</a>`,
  );
  return String(
    html`<meta charset="utf-8" />
      <meta name="viewport" content="width=device-width" />
      <title>${title}: contact sheet</title>
      <style>
        ${raw(STYLE)}
      </style>
      <header>
        <h1>${title}</h1>
        <p>
          ${failed} failed, ${review} to review, ${ok} ok. Those that most need review come first.
        </p>
        <p>The patient's left is on the right. Made by Midplane, for research use only.</p>
        <nav>${links}</nav>
      </header>`,
  );
}

/** One page of `entries`, with its pictures inside it. Only one picture is held at a time. */
export function* renderContactSheet(
  title: string,
  entries: readonly ContactSheetEntry[],
  pageIndex: number,
): Generator<Uint8Array> {
  yield Buffer.from(
    `<!doctype html>\n<html lang="en">\n${renderHeader(title, entries, pageIndex)}\n<main>\n`,
  );
  for (const entry of entries.slice(
    pageIndex * SCANS_PER_SHEET,
    (pageIndex + 1) * SCANS_PER_SHEET,
  )) {
    yield Buffer.from(`${renderFigure(entry)}\n`);
  }
  yield Buffer.from('</main>\n</html>\n');
}
