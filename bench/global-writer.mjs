// Writes the global level in a process of its own, so that its memory can be measured.
import { GLOBAL, startGlobal } from './global-level.mjs';
import { serveParent } from './support.mjs';

const { settings } = await startGlobal(process.argv[2]);
serveParent({}, ({ value }) =>
  settings.set('ceiling', value, GLOBAL).then(
    () => ({ saved: true }),
    (error) => (error.code === 'BAD_USER_INPUT' ? { saved: false } : Promise.reject(error)),
  ),
);
