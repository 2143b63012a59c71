import { evaluate, load } from '../../../src/index';
import { NOW, workspace } from '../cli.mjs';
import { yaml } from '../documents.mjs';
import { listen } from '../http.mjs';
import { createBackend, nameOf, stepsOf } from './backend.mjs';
import { build } from './generate.mjs';
import { isDoable } from './oracle.mjs';

const ALLOW = '--allow mass-removal --allow self-lockout --allow new-admins --allow only-system-admin';

/** A generated fault picks its step by number, and one that is written out names it. */
function pickFault(plan, { kind, amongGrants, step, name }) {
  if (name) return { kind, step: name };
  const doable = stepsOf(plan).filter(isDoable);
  const grants = doable.filter(({ action }) => action !== 'remove');
  const choices = amongGrants && grants.length > 0 ? grants : doable;
  return choices.length > 0 ? { kind, step: nameOf(choices[step % choices.length]) } : undefined;
}

/** What `can` allows a member in a state, as "permission resource" lines. */
function asker(world, policies) {
  const questions = world.permissions.flatMap((permission) =>
    ['org', ...world.resources, ...(world.unknown ?? [])].map((resource) => ({ permission, resource })),
  );
  const known = new WeakMap();
  return (state, member) => {
    if (!known.has(state)) known.set(state, { can: evaluate(policies, state), answers: new Map() });
    const { can, answers } = known.get(state);
    if (!answers.has(member)) {
      const allowed = questions.filter((question) => can({ member, ...question }).allowed);
      answers.set(
        member,
        allowed.map(({ permission, resource }) => `${permission} ${resource}`),
      );
    }
    return answers.get(member);
  };
}

/**
 * Returns a function that plays a scenario, until the test ends: a plan, an apply that meets the fault, an apply with the
 * fault mended, and a last plan.
 */
export async function stage(world) {
  let backend;
  const { url } = await listen((call) => backend.handle(call));
  const space = workspace(world.modelFile && { [world.model]: world.modelFile }, { RBAC_TOKEN: 'secret' });

  return async (scenario) => {
    const { documents, live, ...built } = build(world, scenario);
    const config = { model: world.model, policies: ['policies'], provider: { type: 'http', url } };
    space.write({ 'rbac.yaml': { ...config, ignore: built.ignore }, 'policies/main.yaml': yaml(...documents) });
    async function run(command) {
      const { code, json } = await space.json(`${command} ${ALLOW} ${scenario.flags}`.trim());
      if (!json.changes) throw new Error(`${command} printed no plan: ${JSON.stringify(json)}`);
      return { exit: code, ...json };
    }

    backend = createBackend(world, live, {});
    const plan = await run('plan');
    const fault = pickFault(plan, scenario.fault);
    backend = createBackend(world, live, { fault, oneStepARequest: scenario.oneStepARequest });
    const applied = await run('apply --yes');
    const end = backend.states.at(-1);
    backend.mend();
    const again = await run('apply --yes');
    const lastPlan = await run('plan');
    return {
      ...built,
      world,
      flags: scenario.flags,
      fault: backend.struck ? fault : undefined,
      before: live,
      end,
      states: backend.states,
      plan,
      applied,
      again,
      lastPlan,
      access: asker(world, await load(space.dir, { now: NOW })),
    };
  };
}
