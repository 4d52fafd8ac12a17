import { html, nothing } from 'lit';
import type { MediaReference, SchemaData } from '../../rules';
import { referencesIn } from '../../rules/media';
import type { Transfer } from '../state/uploads';
import { icon } from '../views/icons';
import { dropZone, message, saveFile } from '../views/parts';
import { openSignaturePad } from '../views/signature';
import type { Field } from './field';

/** A larger recording is fetched only when someone wants to play it. */
const FETCHED_AT_ONCE = 2 * 1024 * 1024;

const ruleOf = ({ rules }: SchemaData, code: string): { max?: number; types?: string[] } | undefined =>
  rules.find((rule) => rule.code === code && rule.severity !== 'WARNING') as object | undefined;

function sizeInWords(bytes: number): string {
  const [unit, size] = bytes >= 2 ** 20 ? ['MB', 2 ** 20] : bytes >= 1024 ? ['kB', 1024] : ['bytes', 1];
  return `${Number((bytes / size).toFixed(1))} ${unit}`;
}

export function mediaEditor(field: Field): unknown {
  const { workspace, schema, name, id, label, disabled } = field;
  const { uploads, store, drafts } = workspace;
  const files = referencesIn(field.value);
  const most = ruleOf(schema, 'MAXFILES')?.max;
  const maxBytes = Math.min(ruleOf(schema, 'MAXSIZE')?.max ?? Infinity, store.context?.mediaBytes ?? Infinity);
  const accepted =
    ruleOf(schema, 'ACCEPT')?.types ??
    (schema.type === 'file' ? [] : [`${schema.type.replace('signature', 'image')}/*`]);
  const keep = (next: MediaReference[]): void =>
    field.change(next.length === 0 ? undefined : most === undefined ? next.at(-1) : next);

  const take = async (chosen: File[]): Promise<void> => {
    uploads.dismissErrors(name);
    let now = files;
    for (const file of most === undefined ? chosen.slice(0, 1) : chosen) {
      if (file.size > maxBytes)
        uploads.refuse(name, file.name, `It has ${sizeInWords(file.size)}, and the most is ${sizeInWords(maxBytes)}.`);
      else if (now.length >= (most ?? Infinity))
        uploads.refuse(name, file.name, `There is room for ${most} only. Remove one first.`);
      else {
        const reference = await uploads.send(name, workspace.partner, file);
        // Files may have been added or removed while this one was on its way.
        now = referencesIn(drafts.shown(name));
        if (reference) keep((now = [...now, reference]));
      }
    }
  };
  const kinds = accepted
    .map((type) => (type.endsWith('/*') ? `any ${type.slice(0, -2)}` : type.replace(/.*[/.]/, '').toUpperCase()))
    .join(', ');
  const zone = {
    name: `File for ${label}`,
    label:
      files.length > 0 && most === undefined
        ? 'Drop a file to replace it, or choose one'
        : 'Drop a file here, or choose one',
    hint: [kinds, `up to ${sizeInWords(maxBytes)}`, most && `${files.length} of ${most}`].filter(Boolean).join(' · '),
    accept: accepted.join() || undefined,
    multiple: most !== undefined,
  };

  return html`<div id=${id} class="media" role="group" aria-label=${label} aria-describedby=${field.describedBy}>
    ${files.map((file) => card(field, file, () => keep(files.filter((other) => other !== file))))}
    ${uploads.of(name).map((transfer) => progress(field, transfer))}
    ${
      disabled
        ? files.length === 0
          ? html`<p class="hint">No file</p>`
          : nothing
        : html`${schema.type === 'signature' ? html`<button type="button" @click=${() => openSignaturePad(workspace, label, (file) => void take([file]))}>${icon('pen')} Draw a signature</button>` : nothing}
          ${files.length < (most ?? Infinity) ? dropZone(zone, (chosen) => void take(chosen)) : nothing}`
    }
  </div>`;
}

function card(field: Field, file: MediaReference, remove: () => void): unknown {
  const { uploads } = field.workspace;
  const { fileName, size, width, height, duration } = file;
  const facts = [
    sizeInWords(size),
    width && `${width} × ${height}`,
    duration && `${Number(duration.toFixed(1))} s`,
  ].filter(Boolean);
  const download = (): Promise<void> =>
    uploads.fetch(file.id).then(
      (blob) => saveFile(blob, fileName),
      () => uploads.refuse(field.name, fileName, 'It cannot be downloaded.'),
    );
  return html`<div class="file">
    ${preview(field, file)}
    <div class="caption">
      <div class="clipped">
        <div class="clipped">${fileName}</div>
        <span class="hint">${facts.join(' · ')}</span>
      </div>
      <button type="button" class="icon" aria-label="Download ${fileName}" @click=${download}>
        ${icon('download')}
      </button>
      ${field.disabled ? nothing : html`<button type="button" class="icon" aria-label="Remove ${fileName}" @click=${remove}>${icon('remove')}</button>`}
    </div>
  </div>`;
}

function preview({ workspace: { uploads } }: Field, { id, type, size, width, fileName }: MediaReference): unknown {
  const kind = type.split('/')[0];
  if (kind === 'image' ? width === undefined : kind !== 'audio' && kind !== 'video') return nothing;
  if (kind !== 'image' && size > FETCHED_AT_ONCE && !uploads.isFetched(id)) {
    return html`<button type="button" class="quiet" @click=${() => (uploads.urlOf(id), uploads.touch())}>
      Load the player
    </button>`;
  }
  const url = uploads.urlOf(id);
  if (typeof url !== 'string') return html`<p class="hint waiting">${url ? url.message : 'Loading…'}</p>`;
  if (kind === 'image') return html`<img src=${url} alt="Preview of ${fileName}" />`;
  return kind === 'audio'
    ? html`<audio controls src=${url} aria-label=${fileName}></audio>`
    : html`<video controls src=${url} aria-label=${fileName}></video>`;
}

function progress({ workspace }: Field, { fileName, progress: done, error, cancel }: Transfer): unknown {
  return html`<div class="caption" role=${error ? 'alert' : 'status'}>
    ${
      error
        ? message({ severity: 'BLOCKER' }, `${fileName} was not added. ${workspace.worded(error)}`)
        : html`<label class="clipped"
            ><span class="hint">Sending ${fileName}</span><progress .value=${done || 0}></progress
          ></label>`
    }
    <button type="button" class="icon" aria-label="${error ? 'Dismiss' : 'Cancel'} ${fileName}" @click=${cancel}>
      ${icon('remove')}
    </button>
  </div>`;
}
