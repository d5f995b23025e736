// Preloaded into the command. Just before the Nth rename of an output transaction, it saves the state
// in which a kill would leave SNAPSHOT_SOURCE, as SNAPSHOT_DIRECTORY/N.
const fs = process.getBuiltinModule('node:fs');
const path = process.getBuiltinModule('node:path');

const { SNAPSHOT_SOURCE, SNAPSHOT_DIRECTORY } = process.env;
const renameSync = fs.renameSync;
let renameCount = 0;

/** Hard links keep the exact modification times. No output is modified in place. */
function linkTree(source, target) {
  fs.mkdirSync(target, { recursive: true });
  for (const entry of fs.readdirSync(source, { withFileTypes: true })) {
    const link = entry.isDirectory() ? linkTree : fs.linkSync;
    link(path.join(source, entry.name), path.join(target, entry.name));
  }
}

fs.renameSync = (from, to) => {
  if (/[\\/]transaction\b/.test(`${from}\n${to}`)) {
    linkTree(SNAPSHOT_SOURCE, path.join(SNAPSHOT_DIRECTORY, String(++renameCount)));
  }
  return renameSync(from, to);
};
