import type { Component } from 'vue';

/** The default export of `tabs/NAME/tab.ts`. NAME is the tab's id. */
export interface Tab {
  readonly label: string;
  /** Its sort order in the tab bar. */
  readonly order: number;
  /** A tab for data other than head scans is listed in the tab bar's menu. */
  readonly isInMenu?: boolean;
  /** What the tab requires. Until that is available, the shell shows a placeholder. */
  readonly needs: 'nothing' | 'scan' | 'plane';
  /** `defineAsyncComponent(() => import('./NameTab.vue'))`, so that it loads on first use. */
  readonly component: Component;
}
