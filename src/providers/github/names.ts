export const LEVELS = ['read', 'triage', 'write', 'maintain', 'admin'];

export const user = (login: string): string => `user:${login.toLowerCase()}`;
export const repo = (name: string): string => `repo:${name.toLowerCase()}`;

export const isSameName = (one: string, other: string): boolean => one.toLowerCase() === other.toLowerCase();

/** The private fork in which a security advisory is mended. Its very name is a secret until that is published. */
export const isAdvisoryFork = (name: string): boolean => /-ghsa(-[a-z0-9]{4}){3}$/i.test(name);
