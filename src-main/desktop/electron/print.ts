import { BrowserWindow, session } from 'electron';
import { restrictSession } from './protocol';

const REPORT_URL = 'https://report.invalid/';

/** Renders `html` in a hidden window, with scripts and all other requests disabled. */
export async function printToPdf(html: string): Promise<Uint8Array> {
  // A separate session is kept in memory only. The images would exceed the length limit of a data
  // URL.
  const reportSession = session.fromPartition('report');
  restrictSession(reportSession, [REPORT_URL, 'data:']);
  const headers = { 'Content-Type': 'text/html; charset=utf-8' };
  reportSession.protocol.handle('https', () => new Response(html, { headers }));
  const webPreferences = { session: reportSession, javascript: false, sandbox: true };
  const window = new BrowserWindow({ show: false, webPreferences });
  try {
    await window.loadURL(REPORT_URL);
    return await window.webContents.printToPDF({ pageSize: 'A4', printBackground: true });
  } finally {
    window.destroy();
    reportSession.protocol.unhandle('https');
  }
}
