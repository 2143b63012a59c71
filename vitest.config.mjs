import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.mjs'],
    globalSetup: ['test/support/postgres-programs.mjs', 'test/support/kubernetes/programs.mjs'],
    testTimeout: 60_000,
    hookTimeout: 120_000,
  },
});
