export const failure = (status, message) => ({
  status,
  body: { message, documentation_url: 'https://example.com/docs' },
});
export const NOT_FOUND = failure(404, 'Not Found');
export const DONE = { status: 204 };

/** A handler that gets what the first part of its path names, of these teams or repositories. */
export const on =
  (names, handle) =>
  (name, ...rest) =>
    names.has(name) ? handle(names.get(name), ...rest) : NOT_FOUND;
