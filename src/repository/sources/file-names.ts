const ENDINGS = ['.yaml', '.yml', '.json'];

/** The names of the policy file that this one would be the template, the backup or the stand-in of. */
export function originalsOf(name: string): string[] {
  const bare = name.replace(/^[.#]/, '');
  const [, stem, ending] = /^(.*)(\.ya?ml|\.json)./i.exec(bare) ?? /^(.+)\.[^.]+$/.exec(bare) ?? [];
  if (stem === undefined) return [];
  if (ending === undefined) return ENDINGS.map((other) => stem + other);
  return /json/i.test(ending) ? [stem + ending] : [stem + ending, `${stem}.yaml`, `${stem}.yml`];
}

const endingIn = (endings: string) => new RegExp(`\\.(${endings.replaceAll(' ', '|')})$`, 'i');

const PROGRAM = endingIn('[cm]?[jt]sx? py go rs rb java kt cs c cc cpp h php swift sh bash ps1 tf sql s?css html? vue');
const OUTPUT = endingIn('log csv xml sarif lock map snap diff patch rej svg png jpe?g gif webp ico pdf woff2? zip jar');
const SET_ASIDE = /^(readme|contributing|changelog|licen[cs]e)|[._-](example|sample|dist|disabled|off)$/i;

/** Programs, their output, and files whose names say that they are not meant to be applied. They may quote a policy. */
export const isNeverPolicy = (name: string): boolean => PROGRAM.test(name) || OUTPUT.test(name) || SET_ASIDE.test(name);

const PROSE = endingIn('md mdx markdown rst adoc txt');

export const mayBeProse = (name: string): boolean => PROSE.test(name) || !name.includes('.');

const SCAFFOLD = /^_?(new[._-](policy|team|role)|example|sample|skeleton|scaffold|starter|template)\./i;
const BLANK_TO_FILL = /CHANGE[_-]?ME|REPLACE[_-]?ME|<[a-z][\w -]*>/i;

/** A template that people copy and fill in, which no tool renders. */
export const isScaffold = (name: string, text: string): boolean =>
  SCAFFOLD.test(name) || (/\.template$/i.test(name) && BLANK_TO_FILL.test(text));

const STUB = endingIn('icloud cloud nextcloud owncloud dvc lnk part crdownload');
const PACKED = endingIn('gpg pgp asc age enc secret gz');

/** The policy file that a name stands in for: as a cloud drive's stub, a shortcut or a download, or else packed. */
export function standsFor(name: string): { original: string; packed: boolean } | undefined {
  const original = /^\.?(.*\.(?:ya?ml|json))\.\w+$/i.exec(name)?.[1];
  return original && (STUB.test(name) || PACKED.test(name)) ? { original, packed: PACKED.test(name) } : undefined;
}
