// file-type is an ES module only, which Jest cannot load without a flag. The build replaces this file with a CommonJS bundle of it:
// see scripts/bundle-file-type.mjs.
export { fileTypeFromBuffer } from 'file-type/core';
