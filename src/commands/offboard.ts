import { planOffboard } from '../authoring/edit/offboard';
import { aliasLookUp } from './wiring/account-ids';
import type { Context } from './wiring/context';
import { runEdit, type EditOptions } from './wiring/editing';

export const offboard = (context: Context, options: EditOptions & { on?: string }, member: string): Promise<number> =>
  runEdit(context, options, (editing, checkout) =>
    planOffboard(editing, member, options.on, aliasLookUp(context, checkout)),
  );
