// Usage: node screenshot.mjs WIDTH HEIGHT PAGE[#OPTIONS] IMAGE.png [PAGE IMAGE.png ...]
// Opens each page in headless Chromium, waits for its body's data-state, and saves what it shows.
// Saves its title as IMAGE.png.title, and fails on any error in its console.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';

const [width, height, ...shots] = process.argv.slice(2);
const profile = mkdtempSync(join(tmpdir(), 'exitance-chromium-'));
const browser = spawn('chromium', [
  '--headless', '--remote-debugging-pipe', '--use-angle=swiftshader', '--enable-unsafe-swiftshader',
  '--no-first-run', '--disable-quic', '--disable-background-networking', '--disable-sync',
  '--disable-component-update', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1', '--force-color-profile=srgb',
  `--user-data-dir=${profile}`, ...(process.getuid() === 0 ? ['--no-sandbox'] : []),
], { stdio: ['ignore', 'ignore', 'ignore', 'pipe', 'pipe'], timeout: 240000 });
const exited = once(browser, 'exit');

// The DevTools protocol: JSON messages, each ended by a zero byte.
const waiting = [];
let received = '';
browser.stdio[4].setEncoding('utf8').on('data', (text) => {
  const messages = (received + text).split('\0');
  received = messages.pop();
  for (const { id, result, error, method, params } of messages.map((json) => JSON.parse(json))) {
    if (id) waiting[id - 1](result, error);
    if (method === 'Runtime.exceptionThrown' || params?.type === 'error') {
      console.error(JSON.stringify(params));
      process.exitCode = 1;
    }
  }
});

const call = (method, params, sessionId) => new Promise((resolve, reject) => {
  const id = waiting.push((result, error) => (error ? reject(new Error(error.message)) : resolve(result)));
  browser.stdio[3].write(`${JSON.stringify({ id, method, params, sessionId })}\0`);
});

async function shoot(page, image) {
  const { targetId } = await call('Target.createTarget', { url: 'about:blank' });
  const { sessionId } = await call('Target.attachToTarget', { targetId, flatten: true });
  const tell = (method, params) => call(method, params, sessionId);
  const ask = async (expression) => (await tell('Runtime.evaluate', { expression })).result.value;
  await tell('Runtime.enable');
  await tell('Emulation.setDeviceMetricsOverride',
    { width: Number(width), height: Number(height), deviceScaleFactor: 1, mobile: false });
  const [path, options = ''] = page.split('#');
  await tell('Page.navigate', { url: `${path.startsWith('http://127.0.0.1:') ? path : pathToFileURL(path)}#${options}` });
  while (!process.exitCode && !await ask('document.body?.dataset.state')) await sleep(50);
  if (await ask('document.body.dataset.state') !== 'ready') throw new Error(await ask('document.body.innerText'));
  writeFileSync(image, (await tell('Page.captureScreenshot')).data, 'base64');
  writeFileSync(`${image}.title`, await ask('document.title'));
  await call('Target.closeTarget', { targetId });
}

try {
  for (let i = 0; i < shots.length; i += 2) await shoot(shots[i], shots[i + 1]);
} finally {
  call('Browser.close');
  await exited;
  rmSync(profile, { recursive: true, force: true, maxRetries: 5 });
}
