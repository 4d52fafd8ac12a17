import type { MediaReference } from '../../rules/media';
import { AT_LEVEL, AT_PARTNER, READ, WRITE } from '../common';
import type { Operations } from '../operation';
import { answer, bytes, decimal, ifPresent, integer, optional, type Shape, text } from '../shape';

/** `MediaReference` is declared with the rules, as it is also a media setting's value. The compiler holds this shape to it. */
const MEDIA_REFERENCE: Shape<MediaReference> = answer('SettingMediaReference', {
  id: text(),
  fileName: text(),
  type: text(),
  size: integer(),
  width: ifPresent(integer()),
  height: ifPresent(integer()),
  duration: ifPresent(decimal('In seconds.')),
} satisfies Record<keyof MediaReference, Shape>);

export const MEDIA_OPERATIONS = {
  uploadFile: {
    ...WRITE,
    summary: "Keep a file that a setting's rules accept. Save the answer as the setting's value",
    path: '',
    underMediaPath: true,
    input: { setting: text(), fileName: optional(text()), ...AT_PARTNER, ...AT_LEVEL, content: bytes() },
    status: 201,
    answer: MEDIA_REFERENCE,
  },
  downloadFile: {
    ...READ,
    summary: "A file's bytes",
    path: ':id',
    underMediaPath: true,
    input: { id: text() },
    answer: bytes(),
    fileTypes: { '*/*': bytes() },
    conditional: true,
  },
} satisfies Operations;
