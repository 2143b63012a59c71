import type { Details } from '../authoring/edit/newcomer';
import { planOnboard } from '../authoring/edit/onboard';
import { idLookUp } from './wiring/account-ids';
import type { Context } from './wiring/context';
import { runEdit, type EditOptions } from './wiring/editing';

type OnboardOptions = EditOptions & Details & { like: string };

export const onboard = (context: Context, options: OnboardOptions, member: string): Promise<number> =>
  runEdit(context, options, (editing, checkout) =>
    planOnboard(editing, member, options.like, options, idLookUp(context, checkout)),
  );
