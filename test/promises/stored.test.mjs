// What users stored with a release opens whole.
import { describe, expect, it } from 'vitest';
import { workspace } from '../support/cli.mjs';
import { pairs } from '../support/documents.mjs';
import { serve } from '../support/http.mjs';
import { recorded, releases, restore, testTokens } from '../support/released.mjs';
import { violations } from '../support/schemas.mjs';

const steps = ({ definitions, changes }) => [
  ...definitions.map(({ action, kind, name, spec }) => ({ action, kind, name, spec })),
  ...changes.map(({ action, member, grant, policies }) => ({ action, member, grant, policies })),
];

/** A state, with the order taken out of its lists. */
const unordered = (state) =>
  Object.fromEntries(Object.entries(state).map(([key, value]) => [key, Array.isArray(value) ? new Set(value) : value]));

describe.each(releases())('what %s stored', (release) => {
  const was = recorded(release, 'contents');

  function open() {
    const space = restore(workspace(), release);
    return Object.assign(space, {
      rbac: (line, now = was.now) => space.json(`${line} --now ${now}`),
      parse: (name) => JSON.parse(space.read(name)),
    });
  }

  describe('the repository', () => {
    it('passes lint, fmt and its own tests', async () => {
      const space = open();
      const [lint, fmt, test] = [await space.rbac('lint'), await space.rbac('fmt --check'), await space.rbac('test')];
      expect([lint.code, fmt.code, test.code]).toEqual([0, 0, 0]);
    });

    it('grants the same, before and after a policy expires', async () => {
      const space = open();
      expect(pairs((await space.rbac('compile')).json)).toEqual(was.compiled);
      expect(pairs((await space.rbac('compile', was.later)).json)).toEqual(was.compiledLater);
    });
  });

  it.each([
    ['live.json', 'snapshot'],
    ['snapshot.json', 'snapshot'],
    ['plan.json', 'plan'],
    ['live.json.tokens', 'token-store'],
  ])('%s is valid as a %s', (name, schema) => {
    expect(violations(schema, open().parse(name))).toEqual([]);
  });

  it('the state file reads as it did', async () => {
    const space = open();
    expect(unordered((await space.rbac('snapshot')).json)).toMatchObject(unordered(space.parse('snapshot.json')));
  });

  it('the snapshot plans with --live, as the state file did', async () => {
    const space = open().write({ 'live.json': null });
    const { code, json } = await space.rbac('plan --live snapshot.json');
    const saved = space.parse('plan.json');
    expect([code, steps(json)]).toEqual([0, steps(saved)]);
    expect(json.summary).toMatchObject(saved.summary);
  });

  it('the saved plan applies, and the state file keeps all else that it held', async () => {
    const space = open();
    const { code, json } = await space.rbac('apply plan.json');
    expect([code, json.refusals, steps(json)]).toEqual([0, [], steps(space.parse('plan.json'))]);
    expect(unordered(space.parse('live.json'))).toMatchObject(unordered(was.applied));
    expect((await space.rbac('plan --detailed-exitcode')).code).toBe(0);
  });

  it('the tokens are listed and authenticate, also after another is issued, until they are revoked', async () => {
    const space = open();
    expect((await space.rbac('token list')).json.tokens).toMatchObject(was.tokens);
    const { call, issue } = await serve(space);
    await issue(was.question.member);
    for (const { id, member } of was.tokens) {
      const read = () => call(testTokens(release)[member], 'GET', '/v1/snapshot');
      expect(await read()).toMatchObject({ status: 200, body: { caller: member } });
      await space.rbac(`token revoke ${id}`);
      expect((await read()).status).toBe(401);
    }
  });

  it.each([
    ['audit.jsonl', 'apply plan.json --audit-log audit.jsonl', 'MembershipChanged'],
    ['live.json.audit.jsonl', `token issue ${was.question.member}`, 'ApiKeyIssued'],
  ])('%s is appended to, and its old lines stay intact and valid', async (name, line, kind) => {
    const space = open();
    const [text, count] = [space.read(name), space.lines(name).length];
    expect((await space.rbac(line)).code).toBe(0);
    expect(space.read(name).slice(0, text.length)).toBe(text);
    expect(space.lines(name).slice(count)).toContainEqual(expect.objectContaining({ kind, outcome: 'success' }));
    expect(space.lines(name).flatMap((event) => violations('audit-event', event))).toEqual([]);
  });
});
