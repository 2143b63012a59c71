/** One member and one grant: the unit that is compiled, diffed, guarded and audited. */
export interface Binding {
  member: string;
  grant: string;
  state?: 'pending' | 'suspended';
  /** Why rbac must not change it. */
  locked?: string;
  /** False on a seat that does not pass on what the team holds. */
  inherit?: boolean;
  /** False on a seat whose holder cannot act as the team, in a model where others can. */
  assume?: boolean;
  /** True where its holder may grant it onward. */
  grantable?: boolean;
  /** The backend's name for what holds it, and how to remove it by hand. */
  object?: string;
  how?: string;
  /** True in an object that is not rbac's own, which therefore meets no grant. Unless it is locked, it is being adopted. */
  foreign?: boolean;
  /** True where a tidy system has it too: ownership, the backend's own defaults, and what a controller keeps. */
  ordinary?: boolean;
  /** Where the backend cannot tell what is held directly, because other bindings make it read as this grant. */
  masked?: {
    by: { member: string; grant: string }[];
    /** Other grants that would read the same. */
    hides: string[];
    /** It may not be held directly at all. */
    inherited?: boolean;
  };
}

export interface Change {
  action: 'add' | 'change' | 'remove';
  member: string;
  grant: string;
  /** The grant that a `change` replaces. */
  from?: string;
  /** When what it takes away expired, if it did. */
  expired?: string;
  /** The role on the root whose removal comes first. That takes a `remove` with it, and makes anything else necessary. */
  follows?: string;
  /** The backend's objects that it takes the member out of, where grants live in objects. An addition leaves adopted ones. */
  outOf?: string[];
}

export const TEAM = 'team:';
export const PERSON = 'person:';
export const SEAT_ROLES = ['member', 'maintainer'];

export const isTeam = (member: string): boolean => member.startsWith(TEAM);
export const isPerson = (member: string): boolean => member.startsWith(PERSON);
export const nameOf = (member: string): string => member.slice(member.indexOf(':') + 1);
export const kindOf = (member: string): string => member.slice(0, Math.max(0, member.indexOf(':')));

/** The team (`team:NAME`) that a grant is a seat in, if it is one. */
export function seatOf(grant: string): string | undefined {
  // This is asked of every binding, and one character rules out most.
  if (grant[0] !== 'm') return undefined;
  if (grant.startsWith('member:team:')) return grant.slice('member:'.length);
  if (grant.startsWith('maintainer:team:')) return grant.slice('maintainer:'.length);
  return undefined;
}

/** The user that a grant is a seat in, on a backend where users and teams are the same kind of thing. */
export const userSeatOf = (grant: string): string | undefined =>
  grant.startsWith('member:user:') ? grant.slice('member:'.length) : undefined;

/** The grant that a change takes away, if any. */
export const revokedBy = (change: Change): string | undefined =>
  change.action === 'remove' ? change.grant : change.from;

/** The grant that a change gives, if any. */
export const grantedBy = (change: Change): string | undefined =>
  change.action === 'remove' ? undefined : change.grant;

/** A change without whatever a plan has attached to it. */
export const bareChange = ({ action, member, grant, from }: Change): Change => ({ action, member, grant, from });

export const changeKey = (change: Change): string =>
  JSON.stringify([change.action, change.member, change.grant, change.from]);

/** Every grant that a live binding may stand for: its own, and those that its mask hides. */
export const readingsOf = ({ grant, masked }: Binding): string[] => [grant, ...(masked?.hides ?? [])];

/** Whether a binding is in a hand-made object that its member is to leave, for rbac's own or for good. */
export const isAdopted = ({ foreign, locked }: Binding): boolean => foreign === true && locked === undefined;

/** Whether the backend makes this removal by itself, when the member leaves. */
export const isCarried = ({ action, follows }: Change): boolean => action === 'remove' && follows !== undefined;

export const bindingKey = ({ member, grant }: Binding): string => `${member}\n${grant}`;
