type Cleanup = () => unknown;

const ofFile: Cleanup[] = [];
let current = ofFile;

/** Runs when the test ends or, if it is called outside one, when the file does. The last one in runs first. */
export function cleanUp(cleanup: Cleanup) {
  current.push(cleanup);
}

export function enterTest() {
  current = [];
  return async () => {
    await runCleanups();
    current = ofFile;
  };
}

export async function runCleanups() {
  for (const cleanup of current.splice(0).reverse()) await cleanup();
}
