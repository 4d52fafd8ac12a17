// Starts the build with a renamed setting when it is asked to, and answers once it has.
import { startRenamed } from './deploys.mjs';
import { project, serveParent } from './support.mjs';

project('reflect-metadata');
project('nestjs-setting-base');
serveParent({}, async () => {
  await (await startRenamed(process.argv[2])).app.close();
  return {};
});
