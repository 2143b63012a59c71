// A program written against a release keeps working: today's interface holds at least all that was recorded of it.
import { describe, expect, it } from 'vitest';
import { workspace } from '../support/cli.mjs';
import { serve } from '../support/http.mjs';
import {
  flagsOf,
  observeExports,
  observeLibrary,
  observeRequest,
  observeRun,
  observeSchemas,
  observeTypes,
  recorded,
  releases,
  restore,
  testTokens,
} from '../support/released.mjs';
import { violations } from '../support/schemas.mjs';

const lost = (then, now) => then.filter((item) => !now.includes(item));

describe.each(releases())('the interface of %s', (release) => {
  const was = recorded(release, 'interface');

  it.each(was.commands.map(({ command, flags }) => [command, flags]))(
    'keeps %s, with its flags and their choices',
    async (command, flags) => {
      const words = command.split(' ');
      const { code, stdout } = await workspace().run([...words.slice(1), '--help']);
      // For a command that does not exist, the help of its parent is printed.
      const named = /^Usage: (.*)/m.exec(stdout)[1].split(/[ |]/);
      expect([code, lost(words, named), lost(flags, flagsOf(stdout))]).toEqual([0, [], []]);
    },
  );

  it.each(was.scenarios.map((one) => [one.exit, [one.run, one.when].filter(Boolean).join(', when '), one]))(
    'keeps exit %i and the fields of %s',
    async (exit, _, scenario) => {
      const now = await observeRun(workspace(), release, scenario);
      expect([now.exit, lost(scenario.fields, now.fields)]).toEqual([exit, []]);
    },
  );

  it.each(was.requests.map((one) => [one.status, one.route, one.when, one]))(
    'keeps status %i and the fields of %s, when %s',
    async (status, _route, _when, request) => {
      const { call } = await serve(restore(workspace(), release), request.flags);
      const now = await observeRequest(call, testTokens(release), request);
      expect([now.status, lost(request.fields, now.fields)]).toEqual([status, []]);
    },
  );

  it("keeps the library's exports", () => {
    expect(lost(was.exports, observeExports())).toEqual([]);
  });

  it('keeps the fields of what the library returns and throws', async () => {
    expect(lost(was.library, await observeLibrary(restore(workspace(), release).dir, release))).toEqual([]);
  });

  it("keeps the library's types, and the diagnostic codes", () => {
    const { types, codes } = observeTypes();
    expect([lost(was.types, types), lost(was.codes, codes)]).toEqual([[], []]);
  });

  it("keeps the schemas' names", () => {
    expect(lost(was.schemas, observeSchemas())).toEqual([]);
  });

  it.each(was.providers)('keeps the provider settings %j', (provider) => {
    expect(violations('config', { provider })).toEqual([]);
    // A schema that took any key would say nothing of these.
    expect(violations('config', { provider: { ...provider, noSuchSetting: true } })).not.toEqual([]);
  });
});
