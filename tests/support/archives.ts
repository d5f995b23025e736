// Real archives for tests and benchmarks. They need ARCHIVE_REQUIREMENTS: see `describeWith`.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import net from 'node:net';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { DICOMWEB_PLUGIN, findMissingPrerequisite } from '../../validation/prerequisites';

export const ARCHIVE_REQUIREMENTS = ['orthanc', 'storescp', 'loopback only'];

const environment = { ...process.env, TCP_NODELAY: '1', PATH: `${process.env.PATH}:/usr/sbin` };

/** A port that was free a moment ago. */
export async function findFreePort() {
  const server = net.createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as net.AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** Runs a program to its end, without blocking this process's servers. */
export async function runProgram(program: string, args: (string | number)[], env = {}) {
  const child = spawn(program, args.map(String), { env: { ...environment, ...env } });
  let stdout = '';
  let stderr = '';
  child.stdout.setEncoding('utf8').on('data', (text) => (stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (stderr += text));
  const [status] = await once(child, 'close');
  return { status: status as number | null, stdout, stderr, json: () => JSON.parse(stdout) };
}

function isPortOpen(port: number) {
  const socket = net.connect(port, '127.0.0.1');
  return once(socket, 'connect')
    .then(Boolean, () => false)
    .finally(() => socket.destroy());
}

/** Starts a server in a temporary directory, and waits for its ports. */
async function startServerProcess(
  program: string,
  ports: number[],
  createArguments: (directory: string) => unknown[],
) {
  const reason = findMissingPrerequisite(['loopback only']);
  if (reason) throw new Error(`${program} is not started, because ${reason}.`);
  const directory = mkdtempSync(path.join(os.tmpdir(), 'midplane-archive-'));
  const args = createArguments(directory).map(String);
  const child = spawn(program, args, { env: environment, stdio: ['ignore', 'ignore', 'pipe'] });
  let log = '';
  child.stderr.on('data', (text) => (log = (log + text).slice(-4000)));
  const exited = once(child, 'exit');
  const kill = () => child.kill('SIGKILL');
  process.once('exit', kill);
  for (const port of ports) {
    while (!(await isPortOpen(port))) {
      if (child.exitCode !== null || child.signalCode) throw new Error(`${program}: ${log}`);
      await sleep(50);
    }
  }
  async function stop() {
    process.off('exit', kill);
    kill();
    await exited;
    rmSync(directory, { recursive: true, force: true });
  }
  return { directory, stop };
}

/** Orthanc with DICOMweb. `settings` go into its configuration; `DicomPort` fixes its port. */
export async function startOrthanc(settings: Record<string, unknown> = {}) {
  const port = Number(settings.DicomPort ?? (await findFreePort()));
  const httpPort = Number(settings.HttpPort ?? (await findFreePort()));
  const { stop } = await startServerProcess('Orthanc', [port, httpPort], (directory) => {
    const file = path.join(directory, 'orthanc.json');
    const defaults = {
      StorageDirectory: directory,
      IndexDirectory: directory,
      SyncStorageArea: false,
      DicomAet: 'ORTHANC',
      DicomPort: port,
      HttpPort: httpPort,
      DicomCheckCalledAet: true,
      DicomAlwaysAllowFind: true,
      DicomAlwaysAllowGet: true,
      DicomAlwaysAllowMove: true,
      Plugins: [DICOMWEB_PLUGIN],
      HttpThreadsCount: 4,
      DefaultEncoding: 'Utf8',
    };
    writeFileSync(file, JSON.stringify({ ...defaults, ...settings }));
    return [file];
  });
  const root = `http://127.0.0.1:${httpPort}`;
  /** Orthanc's own API, an independent check that shares no code with Midplane. */
  const rest = (route: string, init?: RequestInit) => fetch(root + route, init);
  const add = async (file: Uint8Array) => {
    const reply = await rest('/instances', { method: 'POST', body: file as BodyInit });
    if (!reply.ok) throw new Error(await reply.text());
    return reply.json();
  };
  /** Every stored file. */
  const files = async () => {
    const ids: string[] = await (await rest('/instances')).json();
    const read = async (id: string) => (await rest(`/instances/${id}/file`)).arrayBuffer();
    return (await Promise.all(ids.map(read))).map((bytes) => Buffer.from(bytes));
  };
  const clear = async () => {
    for (const id of await (await rest('/patients')).json()) {
      await (await rest(`/patients/${id}`, { method: 'DELETE' })).text();
    }
  };
  const dimse = `ORTHANC@127.0.0.1:${port}`;
  const web = `${root}/dicom-web`;
  return { dimse, web, port, httpPort, rest, add, files, clear, stop };
}

/** DCMTK's receiver, which writes each object unchanged into `directory`. */
export async function startStorescp(flags = ['+xa'], fixedPort?: number) {
  const port = fixedPort ?? (await findFreePort());
  const server = await startServerProcess('storescp', [port], (directory) => [
    ...flags,
    '+B',
    '-od',
    directory,
    port,
  ]);
  return { ...server, port, dimse: `STORESCP@127.0.0.1:${port}` };
}

/** DCMTK's archive. It accepts only MIDPLANE, to which it moves studies on `movePort`. */
export async function startDcmqrscp(movePort: number) {
  const port = await findFreePort();
  const { stop } = await startServerProcess('dcmqrscp', [port], (directory) => {
    const file = path.join(directory, 'dcmqrscp.cfg');
    const store = path.join(directory, 'store');
    mkdirSync(store);
    const hosts = `HostTable BEGIN\nus = (MIDPLANE, localhost, ${movePort})\nHostTable END`;
    const titles = `AETable BEGIN\nDCMQR ${store} RW (20, 64mb) us\nAETable END`;
    writeFileSync(file, `MaxPDUSize = 16384\nMaxAssociations = 8\n${hosts}\n${titles}\n`);
    return ['-c', file, port];
  });
  return { port, stop, dimse: `DCMQR@127.0.0.1:${port}` };
}
