// npm test -- [FILTER...]: runs the tests, and says which could not run and why.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { resolveFromRoot, root } from './build/paths.mjs';
import { ensureReady } from './ready.mjs';

const filters = process.argv.slice(2);

/**
 * Each runner returns a list of `{ state, reason }`, where `state` is passed, failed or skipped.
 */
async function runUnitTests() {
  const { startVitest } = await import('vitest/node');
  const vitest = await startVitest('test', filters, { root, run: true, passWithNoTests: true });
  await vitest.close();
  const modules = vitest.state.getTestModules();
  const outcomes = modules
    .flatMap((module) => [...module.children.allTests()])
    .map((test) => ({ state: test.result().state, reason: test.result().note }));
  const failedOutsideTests = process.exitCode && !outcomes.some(({ state }) => state === 'failed');
  return failedOutsideTests ? [...outcomes, { state: 'failed' }] : outcomes;
}

function runWindowTests() {
  const results = resolveFromRoot('dist/.cache/window-tests.json');
  rmSync(results, { force: true });
  const command = [resolveFromRoot('node_modules/@playwright/test/cli.js'), 'test', ...filters];
  const { status } = spawnSync(
    process.execPath,
    [...command, '--pass-with-no-tests', '--reporter=list,json'],
    { cwd: root, stdio: 'inherit', env: { ...process.env, PLAYWRIGHT_JSON_OUTPUT_FILE: results } },
  );
  const collectTests = ({ suites = [], specs = [] }) => [
    ...specs.flatMap(({ tests }) => tests),
    ...suites.flatMap(collectTests),
  ];
  const report = existsSync(results) ? JSON.parse(readFileSync(results, 'utf8')) : {};
  const outcomes = collectTests(report).map((test) => ({
    state: { expected: 'passed', skipped: 'skipped' }[test.status] ?? 'failed',
    reason: test.annotations.find(({ type }) => type === 'skip')?.description,
  }));
  const failedOutsideTests = status !== 0 && !outcomes.some(({ state }) => state === 'failed');
  return failedOutsideTests ? [...outcomes, { state: 'failed' }] : outcomes;
}

/**
 * The test archives listen on every interface, so the tests run in a loopback-only network
 * namespace.
 */
function continueInNamespace() {
  const script = resolveFromRoot('scripts/loopback-only');
  if (process.env.MIDPLANE_LOOPBACK_ONLY || spawnSync(script, ['true']).status !== 0) return;
  process.execve(script, [script, ...process.argv], process.env);
}

await ensureReady();
continueInNamespace();
const outcomes = [...(await runUnitTests()), ...runWindowTests()];
const [passed, failed] = ['passed', 'failed'].map(
  (expectedState) => outcomes.filter(({ state }) => state === expectedState).length,
);
const reasons = outcomes
  .filter(({ state }) => state !== 'passed' && state !== 'failed')
  .map(({ reason }) => reason ?? 'something before them failed');

console.log();
for (const [reason, { length: count }] of Map.groupBy(reasons, (reason) => reason)) {
  console.log(`Not run: ${count} test${count === 1 ? '' : 's'}, because ${reason}.`);
}
const skipsAreFailures =
  process.env.CI === 'true' && !process.env.MIDPLANE_MAY_SKIP && reasons.length > 0;
if (skipsAreFailures) console.log('With CI=true, a test that does not run is a failure.');
console.log(`${passed} passed, ${failed} failed, ${reasons.length} skipped`);
process.exit(failed > 0 || passed === 0 || skipsAreFailures ? 1 : 0);
