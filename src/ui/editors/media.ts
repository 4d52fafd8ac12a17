import { html, nothing } from 'lit';
import type { MediaReference } from '../../rules';
import { referencesIn } from '../../rules/media';
import { isSame, toScope } from '../state/level';
import type { Transfer } from '../state/uploads';
import { dropZone } from '../views/drop-zone';
import { icon, iconButton } from '../views/icons';
import { message } from '../views/messages';
import { saveFile } from '../views/save-file';
import { openSignaturePad } from '../views/signature';
import type { Field } from './field';
import { fileRules, sizeInWords } from './file-rules';

/** A larger recording is fetched only when someone wants to play it. */
const MOST_PRELOADED_BYTES = 2 * 1024 * 1024;

export function mediaEditor(field: Field): unknown {
  const { workspace, schema, name, id, label, disabled } = field;
  const { t, uploads, drafts, language } = workspace;
  const files = referencesIn(field.value);
  const { most, maxBytes, accepted, inWords } = fileRules(workspace, schema);
  const setFiles = (next: MediaReference[]): void =>
    field.change(next.length === 0 ? undefined : most === undefined ? next.at(-1) : next);

  const upload = async (chosen: File[]): Promise<void> => {
    uploads.dismissErrors(name);
    const level = workspace.savedAt(name);
    let now = files;
    for (const file of most === undefined ? chosen.slice(0, 1) : chosen) {
      if (file.size > maxBytes)
        uploads.refuse(
          name,
          file.name,
          t('It has {size}, and the most is {most}.', {
            size: sizeInWords(file.size, language),
            most: sizeInWords(maxBytes, language),
          }),
        );
      else if (now.length >= (most ?? Infinity))
        uploads.refuse(
          name,
          file.name,
          t('There is room for {count} only. Remove one first.', { count: most as number }),
        );
      else {
        const reference = await uploads.send(name, toScope(level), file);
        // The remaining files were chosen for a level that the visitor has now left.
        if (!isSame(level, workspace.savedAt(name))) return;
        // Files may have been added or removed while this one was on its way.
        now = referencesIn(drafts.shown(name));
        if (reference) setFiles((now = [...now, reference]));
      }
    }
  };
  const sign = (): Promise<void> =>
    openSignaturePad(workspace, label, (file) => void upload([file])).catch(() =>
      uploads.refuse(name, label, 'The server cannot be reached.'),
    );
  const zone = {
    name: t('File for {name}', { name: label }),
    label:
      files.length > 0 && most === undefined
        ? t('Drop a file to replace it, or choose one')
        : t('Drop a file here, or choose one'),
    hint: [
      ...inWords,
      ...(most && most < Infinity ? [t('{count} of {most}', { count: files.length, most })] : []),
    ].join(' · '),
    accept: accepted.join() || undefined,
    multiple: most !== undefined,
  };

  return html`<div id=${id} class="media" role="group" aria-label=${label} aria-describedby=${field.describedBy}>
    ${files.map((file) => card(field, file, () => setFiles(files.filter((other) => other !== file))))}
    ${uploads.of(name).map((transfer) => progress(field, transfer))}
    ${
      disabled
        ? files.length === 0
          ? html`<p class="hint">${t('No file')}</p>`
          : nothing
        : html`${schema.type === 'signature' ? html`<button type="button" @click=${sign}>${icon('pen')} ${t('Draw a signature')}</button>` : nothing}
          ${files.length < (most ?? Infinity) ? dropZone(zone, (chosen) => void upload(chosen)) : nothing}`
    }
  </div>`;
}

function card(field: Field, file: MediaReference, remove: () => void): unknown {
  const { t, uploads, language } = field.workspace;
  const { fileName, size, width, height, duration } = file;
  const facts = [
    sizeInWords(size, language),
    width && `${width} × ${height}`,
    duration && t('{seconds} s', { seconds: language.number(Number(duration.toFixed(1))) }),
  ].filter(Boolean);
  const download = (): Promise<void> =>
    uploads.fetch(file.id).then(
      (blob) => saveFile(blob, fileName),
      () => uploads.refuse(field.name, fileName, t('It cannot be downloaded.')),
    );
  return html`<div class="file">
    ${preview(field, file)}
    <div class="caption">
      <div class="clipped">
        <div class="clipped">${fileName}</div>
        <span class="hint">${facts.join(' · ')}</span>
      </div>
      ${iconButton('download', t('Download {name}', { name: fileName }), download)}
      ${field.disabled ? nothing : iconButton('remove', t('Remove {name}', { name: fileName }), remove)}
    </div>
  </div>`;
}

function preview(
  { workspace: { t, uploads, language } }: Field,
  { id, type, size, width, fileName }: MediaReference,
): unknown {
  const kind = type.split('/')[0];
  if (kind === 'image' ? width === undefined : kind !== 'audio' && kind !== 'video') return nothing;
  if (kind !== 'image' && size > MOST_PRELOADED_BYTES && !uploads.isFetched(id)) {
    return html`<button type="button" class="quiet" @click=${() => (uploads.objectUrl(id), uploads.redraw())}>
      ${t('Load the player')}
    </button>`;
  }
  const url = uploads.objectUrl(id);
  if (typeof url !== 'string')
    return html`<p class="hint waiting">${url ? language.finishedText(url.message) : t('Loading…')}</p>`;
  if (kind === 'image') return html`<img src=${url} alt=${t('Preview of {name}', { name: fileName })} />`;
  return kind === 'audio'
    ? html`<audio controls src=${url} aria-label=${fileName}></audio>`
    : html`<video controls src=${url} aria-label=${fileName}></video>`;
}

function progress({ workspace }: Field, { fileName, progress: done, error, cancel }: Transfer): unknown {
  const { t, language } = workspace;
  const name = { name: fileName };
  return html`<div class="caption" role=${error ? 'alert' : 'status'}>
    ${
      error
        ? message(
            workspace,
            { severity: 'BLOCKER' },
            `${t('{name} was not added.', name)} ${workspace.withLabels(language.finishedText(error))}`,
          )
        : html`<label class="clipped"
            ><span class="hint">${t('Sending {name}', name)}</span><progress .value=${done || 0}></progress
          ></label>`
    }
    ${iconButton('remove', error ? t('Dismiss {name}', name) : t('Cancel {name}', name), cancel)}
  </div>`;
}
