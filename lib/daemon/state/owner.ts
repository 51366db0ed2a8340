import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync, realpathSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { connect, createServer, type Server } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, WarcflowError } from '../../base/errors.js';
import { reasonOf } from '../../base/file-errors.js';
import { shortHash } from '../../base/hash.js';
import { FILE } from './store.js';

const SOCKET_NAME = /^owner-(\d+)-[0-9a-f]+\.sock$/;
/** What macOS allows, less the socket's name. */
const LONGEST_FOLDER = 70;
const TRIES = 3;

/**
 * Makes this daemon the only one on a state folder, until the function that it gives is called. Each daemon listens on
 * a socket there and then tries the others. Unlike a process id, a socket tells the truth across containers and reboots.
 */
export async function ownState(folder: string): Promise<() => void> {
  const refuse = (owner: string): never => {
    throw new WarcflowError('STATE_LOCKED', `another daemon${owner} is using the state in ${folder}; stop it first`);
  };
  if (process.platform === 'win32') {
    const server = await listen(pipeOf(folder)).catch(() => refuse(''));
    return () => void server.close();
  }
  const link = shortLinkTo(folder);
  try {
    for (let tries = 1; ; tries++) {
      const name = `owner-${process.pid}-${randomHex()}.sock`;
      const server = await listen(join(link ?? folder, name)).catch((error: unknown) => {
        throw new WarcflowError('DISK', `cannot lock the state in ${folder}: ${reasonOf(error)}`, { cause: error });
      });
      const release = (): void => (server.close(), rmSync(join(folder, name), { force: true }));
      const rival = await findRival(link ?? folder, name).catch((error: unknown) => {
        server.close();
        throw error;
      });
      if (rival === undefined) return release;
      release();
      if (tries === TRIES) refuse(` (process ${SOCKET_NAME.exec(rival)![1]})`);
      // Two that start together see each other, and both step back.
      await sleep(20 + Math.random() * 100);
    }
  } finally {
    if (link) rmSync(link);
  }
}

/** Tells a state from its copies, and stays the same across restarts. Undefined if the folder holds no state. */
export function copyIdOf(folder: string): string | undefined {
  try {
    const inodes = [folder, join(folder, FILE)].map((path) => statSync(path, { bigint: true }).ino);
    return shortHash([realpathSync(folder), ...inodes].join(' '));
  } catch {
    return undefined;
  }
}

/** Whether a daemon on this machine is using the state in `folder`. It changes nothing there. */
export async function isInUse(folder: string): Promise<boolean> {
  if (process.platform === 'win32') return isAnswered(pipeOf(folder));
  const names = readdirSync(folder).filter((name) => SOCKET_NAME.test(name));
  const link = shortLinkTo(folder);
  const answers = await Promise.all(names.map((name) => isAnswered(join(link ?? folder, name))));
  if (link) rmSync(link);
  return answers.includes(true);
}

const pipeOf = (folder: string): string => `\\\\.\\pipe\\warcflow-${shortHash(realpathSync(folder))}`;

function shortLinkTo(folder: string): string | undefined {
  if (Buffer.byteLength(folder) <= LONGEST_FOLDER) return undefined;
  const link = `/tmp/warcflow-link-${randomHex()}`;
  symlinkSync(folder, link);
  return link;
}

async function isAnswered(path: string): Promise<boolean> {
  const socket = connect(path);
  const failure = await once(socket, 'connect').then(() => undefined, codeOf);
  socket.destroy();
  return failure !== 'ECONNREFUSED' && failure !== 'ENOENT';
}

const randomHex = (): string => randomBytes(4).toString('hex');

async function listen(path: string): Promise<Server> {
  const server = createServer((socket) => socket.destroy());
  await once(server.listen(path), 'listening');
  return server;
}

/** Removes the sockets of dead daemons on the way. */
async function findRival(folder: string, own: string): Promise<string | undefined> {
  for (const name of readdirSync(folder)) {
    if (name === own || !SOCKET_NAME.test(name)) continue;
    if (await isAnswered(join(folder, name))) return name;
    rmSync(join(folder, name), { force: true });
  }
}
