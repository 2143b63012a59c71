import { isRecord } from '../../core/collections';
import type { MemberRecord, SeatRecord } from './api';

const asUser = (address: string) => `user:${address.toLowerCase()}`;

export const addressOf = ({ id, email, invitation_email }: SeatRecord): string =>
  asUser(email || invitation_email || `member-${id}`);

export const hasDeclined = ({ invitation_state }: MemberRecord): boolean => invitation_state === 'declined';

/** Those who declined, and have no later invitation. */
export function declinedAmong(members: MemberRecord[]): MemberRecord[] {
  const present = new Set(members.filter((member) => !hasDeclined(member)).map(addressOf));
  return members.filter((member) => hasDeclined(member) && !present.has(addressOf(member)));
}

/** Who is who. A member is known by the address of their account, and by the one at which they were invited. */
export function directoryOf(members: MemberRecord[]) {
  const declinedFirst = members.toSorted((a, b) => Number(hasDeclined(b)) - Number(hasDeclined(a)));
  const byId = new Map(members.map((member) => [member.id, member]));
  const byAddress = new Map(declinedFirst.map((member) => [addressOf(member), member]));
  const aliases: { member: string; alias: string }[] = [];
  for (const member of members.filter((each) => !hasDeclined(each))) {
    const alias = member.invitation_email && asUser(member.invitation_email);
    if (!alias || byAddress.has(alias)) continue;
    byAddress.set(alias, member);
    aliases.push({ member: addressOf(member), alias });
  }

  /** A seat may lack the address of someone who is only invited. */
  const holderOf = (seat: SeatRecord): string =>
    addressOf((seat.email || seat.invitation_email ? byAddress.get(addressOf(seat)) : byId.get(seat.id)) ?? seat);

  /** The member that `GET /user` describes. It has a username and a list of addresses, any of which may be the one here. */
  function callerOf({ username, emails, email }: Record<string, unknown>): string | undefined {
    const listed = (Array.isArray(emails) ? emails : [{ email }]).filter(isRecord);
    const addresses = listed
      .toSorted((a, b) => Number(b.purpose === 'primary') - Number(a.purpose === 'primary'))
      .flatMap((entry) => (typeof entry.email === 'string' ? asUser(entry.email) : []));
    const member =
      members.find((each) => each.username && each.username === username) ??
      addresses.map((address) => byAddress.get(address)).find(Boolean);
    return member ? addressOf(member) : addresses[0];
  }

  return { aliases, holderOf, callerOf, memberAt: (member: string) => byAddress.get(member) };
}
