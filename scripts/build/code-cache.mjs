// Node's own compile cache is created before a module runs, so it holds top-level code alone, and
// each function is compiled again in every process. This one is created afterwards.

/**
 * Returns a `require` that loads the chunks in `directory` with the bytecode in `cacheFile`, and
 * saves that file again if it lacked a chunk. A chunk's name has a hash of its content, so an entry
 * is never stale. Self-contained, because the build copies its source to the top of an entry.
 */
export function createCachingRequire(nodeRequire, directory, cacheFile) {
  const fs = nodeRequire('node:fs');
  const path = nodeRequire('node:path');
  const { Script } = nodeRequire('node:vm');
  /** A thread that is terminated has no `exit` event, so the cache is also saved after this delay. */
  const SAVE_DELAY_MS = 2000;
  const chunks = new Map();
  const cachedCode = readCache();
  let saveTimer;

  /** The file has one line of JSON with each chunk's name and length, and then their bytecode. */
  function readCache() {
    try {
      const bytes = fs.readFileSync(cacheFile);
      let offset = bytes.indexOf('\n') + 1;
      const index = JSON.parse(bytes.toString('utf8', 0, offset));
      return new Map(index.map(([name, size]) => [name, bytes.subarray(offset, (offset += size))]));
    } catch {
      return new Map();
    }
  }

  function saveCache() {
    const temporaryFile = `${cacheFile}.${Math.random()}`;
    try {
      fs.mkdirSync(path.dirname(cacheFile), { recursive: true });
      fs.accessSync(path.dirname(cacheFile), fs.constants.W_OK);
      for (const [name, { script }] of chunks) cachedCode.set(name, script.createCachedData());
      const index = JSON.stringify([...cachedCode].map(([name, code]) => [name, code.length]));
      const bytes = Buffer.concat([Buffer.from(`${index}\n`), ...cachedCode.values()]);
      try {
        fs.writeFileSync(temporaryFile, bytes, { flush: true });
        fs.renameSync(temporaryFile, cacheFile);
      } finally {
        fs.rmSync(temporaryFile, { force: true });
      }
    } catch {
      // The installation is read-only, or the disk is full.
    }
  }

  function scheduleSave() {
    // A run that fails has compiled few of the functions that a later run needs.
    if (!saveTimer) process.on('exit', (code) => code === 0 && saveCache());
    saveTimer = saveTimer?.refresh() ?? setTimeout(saveCache, SAVE_DELAY_MS).unref();
  }

  function loadChunk(name) {
    if (chunks.has(name)) return chunks.get(name).module.exports;
    const filename = directory + path.sep + name;
    const source = fs.readFileSync(filename, 'utf8');
    const script = new Script(
      `(function(exports,require,module,__filename,__dirname){${source}\n})`,
      {
        filename,
        cachedData: cachedCode.get(name),
      },
    );
    if (script.cachedDataRejected !== false) scheduleSave();
    const module = { exports: {} };
    chunks.set(name, { script, module });
    script.runInThisContext()(module.exports, requireFromChunk, module, filename, directory);
    return module.exports;
  }

  function requireFromChunk(id) {
    if (id.startsWith('./')) return loadChunk(id.slice(2));
    return nodeRequire(id.startsWith('../') ? path.join(directory, id) : id);
  }

  const prefix = `./${path.basename(directory)}/`;
  return (id) => (id.startsWith(prefix) ? loadChunk(id.slice(prefix.length)) : nodeRequire(id));
}
