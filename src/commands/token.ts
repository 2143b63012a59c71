import { existsSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { knowsMember } from '../access/state/directory';
import { toState } from '../access/state/state';
import { isTeam } from '../core/binding';
import { fail } from '../core/diagnostic';
import { EXIT } from '../core/io';
import { didYouMean } from '../core/suggest';
import { printable, quote } from '../core/text';
import { createFiles } from '../io/files/atomic';
import { describeStep } from '../io/files/audit-log';
import { EMPTY_STATE } from '../io/files/state-file';
import { isProblem, spellMember } from '../models/spelling';
import { blocks } from '../output/paint';
import type { Store } from '../server/store';
import { newToken } from '../server/tokens';
import { localActor } from './wiring/audit';
import { printResult, type Context } from './wiring/context';
import { openStore, type StoreOptions } from './wiring/store';

/** Checks that the member may hold a token. The first member of an empty organisation becomes its admin. */
function admit({ model, state, audit }: Store, member: string, actor: string): Promise<boolean> {
  return state.update(({ snapshot }, save) => {
    const { inventory } = toState(snapshot, model);
    const first = snapshot.bindings.length === 0;
    const listed = knowsMember(inventory, member);
    if (!listed && !(first && inventory.members!.size === 0)) {
      fail(
        'UnknownMember',
        `${member} is not in the directory`,
        undefined,
        didYouMean(member, inventory.members!) ?? 'add them to "members" in the state file',
      );
    }
    if (!first) return false;
    const binding = { member, grant: model.admin[0]! };
    audit([{ ...describeStep(model, { action: 'add', ...binding }), actor, outcome: 'success' }]);
    save({ ...snapshot, members: listed ? snapshot.members : [member], bindings: [binding] });
    return true;
  });
}

export async function issueToken(context: Context, options: StoreOptions, who: string): Promise<number> {
  const store = await openStore(context, options);
  const { model, path, tokens, audit } = store;
  const spelt = spellMember(model, who);
  if (isProblem(spelt)) fail(spelt.code, spelt.message, undefined, spelt.hint);
  if (isTeam(spelt.value))
    fail('InvalidMember', 'a team cannot hold a token', undefined, 'name a user or a service user');
  const actor = localActor(context.io.env);
  if (!existsSync(path)) createFiles(dirname(path), new Map([[basename(path), EMPTY_STATE]]));
  if (await admit(store, spelt.value, actor))
    context.notice(`${spelt.value} is the first member, and now holds ${model.admin[0]}.`);

  const { token, record } = newToken(spelt.value, context.now());
  const { id, member, issued } = record;
  audit([{ kind: 'ApiKeyIssued', actor, outcome: 'success', resource_scope: model.root, member, key: id }]);
  await tokens.update((known) => [...known, record]);
  context.notice(`Issued token ${id} to ${member}. It is shown only once.`);
  printResult(context, { id, member, issued, token }, () => `${token}\n`);
  return EXIT.done;
}

export async function listTokens(context: Context, options: StoreOptions): Promise<number> {
  const store = await openStore(context, options);
  store.state.read();
  const tokens = store.tokens.list().map(({ id, member, issued }) => ({ id, member, issued }));
  printResult(context, { tokens }, () =>
    blocks(tokens.map(({ id, member, issued }) => printable(`${id}  ${issued}  ${member}`))),
  );
  return EXIT.done;
}

export async function revokeToken(context: Context, options: StoreOptions, id: string): Promise<number> {
  const { model, tokens, audit } = await openStore(context, options);
  // What was given is not echoed: it may be the token itself.
  const { member } =
    tokens.list().find((token) => token.id === id) ??
    fail('Usage', 'no token has that ID', undefined, 'see "rbac token list"');
  await tokens.update((known) => known.filter((token) => token.id !== id));
  audit([
    {
      kind: 'ApiKeyRevoked',
      actor: localActor(context.io.env),
      outcome: 'success',
      resource_scope: model.root,
      member,
      key: id,
    },
  ]);
  printResult(context, { id, member }, () => `${printable(`Revoked token ${quote(id)} of ${member}.`)}\n`);
  return EXIT.done;
}
