/** What a template tool should have replaced: `{{ x }}`, `{% x %}`, `<% x %>`, `${X}`, `$(X)`, or `$X` as a name. */
export const unrenderedIn = (text: string): string | undefined =>
  /\{[{%]|<%|\$[{(]|(?<=:)\$[A-Z][A-Z_]+/.exec(text)?.[0];
