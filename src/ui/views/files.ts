import { html, nothing } from 'lit';
import type { FileFormat } from '../../contract/features/transfer';
import { toWholeScope } from '../state/level';
import type { Scope } from '../state/model';
import { Task } from '../state/task';
import type { Workspace } from '../state/workspace';
import { dropZone } from './drop-zone';
import { icon } from './icons';
import { failure } from './messages';
import { withMarkup } from './parts';
import { openPreview } from './preview';
import { saveFile } from './save-file';

const COLUMNS = { name: html`<code>name</code>`, value: html`<code>value</code>` };

export class FilesPanel {
  private readonly exporting: Task<void>;

  constructor(private readonly workspace: Workspace) {
    this.exporting = new Task(workspace.update);
  }

  render(): unknown {
    const { t } = this.workspace;
    const zone = {
      name: t('File to import'),
      label: t('Drop a file here, or choose one'),
      hint: t('CSV, TSV, Excel (XLSX) or JSON'),
      accept: '.csv,.tsv,.txt,.xlsx,.xlsm,.json',
    };
    const button = (format: FileFormat, label: string): unknown =>
      html`<button
        type="button"
        ?disabled=${this.exporting.busy}
        @click=${() => this.exporting.run(() => this.export(format))}
      >
        ${icon('download')} ${label}
      </button>`;
    return html`${
        this.workspace.canWrite
          ? html`<section class="card padded">
              <h3>${t('Import')}</h3>
              <p>
                ${withMarkup(t('The file needs the columns {name} and {value}. Start from an export to see the others.'), COLUMNS)}
                ${t('An import adds and updates, and never deletes. You see every change before it is saved.')}
              </p>
              ${dropZone(zone, ([file]) => this.import(file as File))}
            </section>`
          : nothing
      }
      <section class="card padded">
        <h3>${t('Export')}</h3>
        <p>
          ${t('Every value that has been set, with its overrides. Secrets are left out.')}
          ${t('To edit them in a spreadsheet, take the workbook: there no value turns into a number or a date.')}
        </p>
        <div class="buttons">
          ${button('XLSX', t('Excel workbook (XLSX)'))}${button('CSV', t('CSV for spreadsheets'))}${button('JSON', 'JSON')}
        </div>
        ${failure(this.workspace, this.exporting.error)}
      </section>`;
  }

  private get scope(): Scope {
    return toWholeScope(this.workspace.level);
  }

  private async export(format: FileFormat): Promise<void> {
    const { api, store } = this.workspace;
    const { name, id } = this.scope ? { name: 'global' } : (store.context?.domain ?? {});
    const file = await api.client.exportFile({ level: this.scope, format });
    saveFile(file, `settings-${name ?? id}.${format.toLowerCase()}`);
  }

  private import(file: File): void {
    const { workspace, scope } = this;
    const { t } = workspace;
    // Read once, so that what is saved is what was previewed.
    const content = readAsBase64(file, t('{name} could not be read.', { name: file.name }));
    openPreview(workspace, {
      title: t('Import {name}', { name: file.name }),
      action: t('Import'),
      done: (count) => t('Imported {count} change(s)', { count }),
      write: async (options) =>
        workspace.api.client.importFile({
          level: scope,
          fileName: file.name,
          contentBase64: await content,
          ...options,
        }),
    });
  }
}

function readAsBase64(file: File, ifUnreadable: string): Promise<string> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () =>
      resolve(
        (reader.result as string)
          .split(',')
          .at(-1)
          ?.replace(/^data:$/, '') ?? '',
      );
    reader.onerror = () => reject(new Error(ifUnreadable));
    reader.readAsDataURL(file);
  });
}
