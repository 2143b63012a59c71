/** JSON of what something says, without where or how it is written. */
export function meaningOf(value: unknown): string {
  return JSON.stringify(value ?? null, (key, item: unknown) => {
    if (key === 'at' || key === 'document') return undefined;
    if (item instanceof Map) return [...(item as Map<unknown, unknown>)];
    return typeof item === 'object' && item !== null && 'source' in item && 'value' in item ? item.value : item;
  });
}
