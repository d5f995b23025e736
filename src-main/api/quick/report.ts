import { exportReportCall, printReportCall, renderReportCall } from '@shared/api/exports';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { UsageError } from '@shared/errors';
import { writeFileAtomic } from '../../io/output/atomic-write';
import { defineQuickRoute, type Host } from '../host';

function renderPdf(html: string, host: Host): Promise<Uint8Array> {
  if (host.printToPdf) return host.printToPdf(html);
  throw new UsageError(createDiagnostic('desktop.pdf-unavailable'));
}

export const routes = [
  defineQuickRoute(
    exportReportCall,
    async ({ target, ...content }, { host, grants, callJob: ask }) => {
      const output = grants.verify(target, 'write').path;
      const html = await ask(renderReportCall, content);
      const bytes = /\.pdf$/i.test(output) ? await renderPdf(html, host) : html;
      await writeFileAtomic(output, bytes, {
        force: true,
        inputs: [grants.verify(content.scan, 'read').path],
      });
      return { warnings: [] };
    },
  ),
  defineQuickRoute(printReportCall, async (content, { host, callJob: ask }) =>
    renderPdf(await ask(renderReportCall, content), host),
  ),
];
