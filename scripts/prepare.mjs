// npm runs this before it packs Midplane, and when it installs Midplane from a git address.
import { existsSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import path from 'node:path';
import { root } from './build/paths.mjs';
import { ensureReady } from './ready.mjs';

/**
 * With `--global` and a git URL, npm replaces the target directory by a symlink to its temporary
 * clone, installs through the symlink, and deletes the clone. This restores a real directory. The
 * dependencies in the original directory are lost, which is why the package bundles them.
 */
function unlinkTemporaryClone() {
  const { npm_config_global_prefix: prefix, _PACOTE_NO_PREPARE_: gitAddress } = process.env;
  if (!gitAddress || process.env.npm_config_global !== 'true') return;
  const link = path.join(
    prefix,
    process.platform === 'win32' ? '' : 'lib',
    'node_modules/midplane',
  );
  if (!existsSync(link) || realpathSync(link) !== realpathSync(root)) return;
  unlinkSync(link);
  mkdirSync(link);
}

await ensureReady();
await ensureReady(['types']);
unlinkTemporaryClone();
