import { resolve } from 'node:path';
import { editSnapshot, isRejection } from '../../access/state/edit';
import { toState } from '../../access/state/state';
import { stateFile } from '../../io/files/state-file';
import type { Connect } from '../provider';

export const connect: Connect<{ path: string }> = ({ config, model, root, sleep, readOnly }) => {
  const file = stateFile(resolve(root, config.path), config.path, sleep);
  return {
    batchSize: Infinity,
    read: () => {
      if (readOnly) return Promise.resolve(file.glance());
      const { snapshot, revision } = file.read();
      return Promise.resolve({ ...snapshot, revision });
    },
    write: (batch) =>
      file.update(({ snapshot, revision }, save) => {
        if (revision !== batch.revision) return { status: 'stale' };
        const edited = editSnapshot(snapshot, toState(snapshot, model), batch.changes, batch.definitions);
        return isRejection(edited) ? { status: 'rejected', ...edited } : { status: 'done', revision: save(edited) };
      }),
  };
};
