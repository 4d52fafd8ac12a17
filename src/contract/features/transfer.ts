import { AT_LEVEL, READ, WRITE, WRITE_OPTIONS } from '../common';
import type { Operations } from '../operation';
import { answer, bytes, flag, ifPresent, listOf, oneOf, optional, orNull, text } from '../shape';

export const MEDIA_TYPE_OF = {
  CSV: 'text/csv',
  JSON: 'application/json',
  XLSX: 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet',
} as const;

export type FileFormat = keyof typeof MEDIA_TYPE_OF;

export const FILE_FORMATS = Object.keys(MEDIA_TYPE_OF) as FileFormat[];

const FORMAT = oneOf('SettingFileFormat', FILE_FORMATS);

export const EXPORTED_ROW = answer('SettingExportedRow', {
  name: text(),
  value: orNull(text()),
  category: orNull(text()),
  description: orNull(text()),
  partnerDomainId: orNull(text()),
  levelKind: ifPresent(orNull(text("Only in a file that has other levels than the domain's and its partners'."))),
  levelId: ifPresent(orNull(text())),
  locked: ifPresent(orNull(flag('Only in a file that has a locked value.'))),
});

export const TRANSFER_OPERATIONS = {
  exportFile: {
    ...READ,
    summary: 'The stored settings and overrides as a file, without secrets',
    path: 'export',
    input: { format: optional({ ...FORMAT, description: 'By default CSV.' }), ...AT_LEVEL },
    answer: bytes(),
    fileTypes: {
      [MEDIA_TYPE_OF.CSV]: text(),
      [MEDIA_TYPE_OF.JSON]: listOf(EXPORTED_ROW),
      [MEDIA_TYPE_OF.XLSX]: bytes(),
    },
    graphql: {
      field: 'exportSettings',
      summary: 'The stored settings and overrides as a file, without secrets. XLSX is in base64',
      input: { format: FORMAT, ...AT_LEVEL },
      answer: text(),
    },
  },
  importFile: {
    ...WRITE,
    summary: 'Add and update from a CSV, TSV, JSON or XLSX file, all or nothing',
    path: 'import',
    body: 'SettingImport',
    input: { ...AT_LEVEL, fileName: text(), contentBase64: text(), ...WRITE_OPTIONS },
    graphql: { field: 'importSettings' },
  },
} satisfies Operations;
