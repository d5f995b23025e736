import path from 'node:path';
import {
  changeSettingsCall,
  clearRecentFilesCall,
  listRecentFilesCall,
  rememberFilesCall,
  startSessionCall,
} from '@shared/api/session';
import { getInstalledPath, getInstalledVersion } from '../../io/shipped/installation';
import { addRecentFile, clearRecentList, readRecentFiles } from '../../io/store/recent';
import { readSettings, checkSettingsFile, writeSettings } from '../../io/store/settings';
import { getGrantedPaths } from '../grants';
import { defineQuickRoute } from '../host';

export const routes = [
  defineQuickRoute(startSessionCall, (_, { host, grants }) => {
    const initial = host.getInitialPath();
    return {
      host: host.kind,
      version: getInstalledVersion(),
      settings: readSettings(),
      warnings: checkSettingsFile(),
      sample: grants.grantRead(getInstalledPath('assets', 'sample.nii.gz')),
      initial: initial === undefined ? undefined : grants.grantRead(initial),
    };
  }),
  defineQuickRoute(changeSettingsCall, writeSettings),
  defineQuickRoute(listRecentFilesCall, (_, { grants }) =>
    readRecentFiles().map((file) => ({
      ...grants.grantRead(file.path, file.series, file.others),
      directory: path.dirname(file.path),
      openedAt: file.openedAt,
    })),
  ),
  defineQuickRoute(rememberFilesCall, ({ sources, shown }, { grants }) => {
    const [first, ...others] = new Set(
      sources.flatMap((id) => getGrantedPaths(grants.verify(id, 'read'))),
    );
    return addRecentFile(first, grants.verify(shown, 'read').series, others);
  }),
  defineQuickRoute(clearRecentFilesCall, clearRecentList),
];
