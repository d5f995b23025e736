import '@fontsource-variable/inter/wght.css';
import './theme/theme.css';
import { startSessionCall } from '@shared/api/session';
import { getErrorMessage } from '@shared/errors';
import { createApp } from 'vue';
import { request } from './api/client';
import StateMessage from './controls/StateMessage.vue';
import AppShell from './shell/AppShell.vue';
import { notifyError, showWarning } from './state/notices';
import { beginSession } from './state/settings';
import { openSource } from './state/workspace';

async function start(): Promise<void> {
  const session = await request(startSessionCall, {});
  beginSession(session);
  showWarning(...session.warnings);
  const { initial, sample } = session;
  if (initial) void openSource(initial, { remember: initial.id !== sample.id });
  const app = createApp(AppShell);
  app.config.errorHandler = (error) => {
    console.error(error);
    notifyError(error);
  };
  app.mount('#app');
}

start().catch((error: unknown) => {
  const props = {
    kind: 'error',
    title: 'Midplane could not start',
    detail: getErrorMessage(error),
  };
  createApp(StateMessage, props).mount('#app');
});
