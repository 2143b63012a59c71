import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { expect, it, onTestFinished } from 'vitest';
import { ANN, bind, BOB, OWNERS, policy, repository, ROOT_ADMIN, ROOT_USER, team } from '../support/documents.mjs';

const BROWSER = (process.env.PATH ?? '')
  .split(delimiter)
  .flatMap((folder) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)))
  .find(existsSync);
const HOSTILE = ['=cmd|calc!A1', '@everyone', 'user:</script><img src=x onerror=alert(1)>', 'user:a"b,c;=1|[x](y)'];

const marked = () =>
  repository([
    OWNERS,
    team('a', []),
    policy('seat', ANN, 'member:team:a', { expires: '2030-01-31' }),
    policy('a', 'team:a', 'viewer:service:*'),
    policy('b', BOB, 'developer:service:api'),
  ]);
const hostile = () => repository([OWNERS], [ROOT_ADMIN, bind(HOSTILE, 'viewer:org')]);

it('marks admins, wildcards, and access that expires with a seat', async () => {
  expect((await marked().run('report --format csv')).stdout.split('\n')).toEqual([
    'member,role,resource,through,policies,lines,admin,wildcard,expires,state',
    `${ANN},viewer,service:*,team:a,a,policies/main.yaml:33,,yes,2030-02-01T00:00:00Z,`,
    `${ANN},member,team:a,,seat,policies/main.yaml:23,,,2030-02-01T00:00:00Z,`,
    `${BOB},developer,service:api,,b,policies/main.yaml:42,,,,`,
    `${ROOT_USER},admin,org,,owners,policies/main.yaml:8,yes,,,`,
    '',
  ]);
  expect((await marked().run('report --format markdown')).stdout).toMatch(
    /## Admins[^#]*root@[^#]*## Wildcards[^#]*ann@[^#]*## Expiring access[^#]*ann@/,
  );
});

it('keeps names as text in CSV and Markdown', async () => {
  const csv = (await hostile().run('report --remote --format csv')).stdout;
  expect(csv).not.toMatch(/(^|[,;])"?[=@]/m);
  expect(csv).toContain(`"user:a""b,c;'=1|[x](y)"`);
  const rows = (await hostile().run('report --remote --format markdown')).stdout
    .split('\n')
    .filter((line) => line.includes('viewer'));
  expect(rows.map((row) => row.split('|').length)).toEqual([8, 8, 8, 8]);
  expect(rows.join()).not.toMatch(/[<>[\]]|@everyone/);
});

it.skipIf(!BROWSER)('searches and filters in Chromium, loads nothing, and keeps names as text', async () => {
  const args = ['--disable-background-networking', '--disable-component-update', '--disable-sync', '--disable-quic'];
  const browser = await chromium.launch({ executablePath: BROWSER, args });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const requests = [];
  page.on('request', (request) => requests.push(request.url()));
  async function open(space, flags = '') {
    space.write({ 'report.html': (await space.run(`report --format html${flags}`)).stdout });
    await page.goto(pathToFileURL(space.path('report.html')).href);
  }
  const titles = (selector) => page.locator(selector).evaluateAll((cells) => cells.map((cell) => cell.title));

  await open(marked());
  expect(await titles('tbody th')).toEqual([ROOT_USER, ANN, BOB]);
  await page.fill('#search', 'Service:API');
  expect([await titles('tbody th'), await titles('thead th[title]')]).toEqual([[BOB], ['service:api']]);
  await page.fill('#search', '');
  await page.check('#expires');
  expect([await titles('tbody th'), await page.locator('tbody .mark').allTextContents()]).toEqual([
    [ANN],
    ['wildcard', 'expiring'],
  ]);

  await open(hostile(), ' --remote');
  expect([(await titles('tbody th')).slice(1), await page.locator('img').count(), requests.length]).toEqual([
    HOSTILE,
    0,
    2,
  ]);
});
