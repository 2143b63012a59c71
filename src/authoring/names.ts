/** Only lower-case letters, digits and hyphens come out, whatever a backend puts in. */
export const slug = (text: string): string =>
  text
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, '-')
    .slice(0, 56)
    .replace(/^-|-$/g, '') || 'imported';

/** Hands out each name once: the first of the wishes that is free, or else the last with a number. */
export function uniqueNames(isTaken: (name: string) => boolean): (...wishes: string[]) => string {
  const tried = new Map<string, number>();
  const given = new Set<string>();
  const isFree = (name: string) => !given.has(name) && !isTaken(name);
  return (...wishes) => {
    const wish = wishes.find(isFree) ?? wishes.at(-1)!;
    let number = tried.get(wish) ?? 1;
    let name = number === 1 ? wish : `${wish}-${number}`;
    while (!isFree(name)) name = `${wish}-${++number}`;
    tried.set(wish, number);
    given.add(name);
    return name;
  };
}

/** A backend's ID as it is best written: without quotes, where it is a number. */
export const plainId = (id: string): string | number => (/^[1-9]\d{0,14}$/.test(id) ? Number(id) : id);
