import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';

/** Starts Xvfb on Linux if there is no display. Returns a function that stops it. */
export default async function startVirtualDisplay() {
  const needed = process.platform === 'linux' && !process.env.DISPLAY;
  if (!needed || spawnSync('which', ['Xvfb']).status !== 0) return () => undefined;
  const screen = ['-screen', '0', '1920x1200x24'];
  const server = spawn('Xvfb', ['-displayfd', '1', '-nolisten', 'tcp', '-noreset', ...screen], {
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const [number] = await once(server.stdout, 'data');
  process.env.DISPLAY = `:${String(number).trim()}`;
  return () => {
    delete process.env.DISPLAY;
    server.kill();
  };
}
