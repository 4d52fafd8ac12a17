import { html, nothing } from 'lit';
import type { FileFormat } from '../state/api/operations';
import { Task } from '../state/task';
import type { Workspace } from '../state/workspace';
import { icon } from './icons';
import { dropZone, failure, saveFile } from './parts';
import { openPreview } from './preview';

export class FilesPanel {
  private readonly exporting: Task<void>;

  constructor(private readonly workspace: Workspace) {
    this.exporting = new Task(workspace.update);
  }

  render(): unknown {
    const zone = {
      name: 'File to import',
      label: 'Drop a file here, or choose one',
      hint: 'CSV, TSV, Excel (XLSX) or JSON',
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
              <h3>Import</h3>
              <p>
                The file needs the columns <code>name</code> and <code>value</code>; a
                <code>partnerDomainId</code> makes a row an override. An import adds and updates, and never deletes. You
                see every change before it is saved.
              </p>
              ${dropZone(zone, ([file]) => this.import(file as File))}
            </section>`
          : nothing
      }
      <section class="card padded">
        <h3>Export</h3>
        <p>
          Every value that has been set, with partners' overrides. Secrets are left out. To edit them in a spreadsheet,
          take the workbook: there no value turns into a number or a date.
        </p>
        <div class="buttons">
          ${button('XLSX', 'Excel workbook (XLSX)')}${button('CSV', 'CSV for spreadsheets')}${button('JSON', 'JSON')}
        </div>
        ${failure(this.exporting.error)}
      </section>`;
  }

  private async export(format: FileFormat): Promise<void> {
    const { api, store } = this.workspace;
    const { name, id } = store.context?.domain ?? {};
    saveFile(new Blob([await api.operations.export(format)]), `settings-${name ?? id}.${format.toLowerCase()}`);
  }

  private import(file: File): void {
    const { workspace } = this;
    // Read once, so that what is saved is what was previewed.
    const content = base64Of(file);
    openPreview(workspace, {
      title: `Import ${file.name}`,
      words: ['Import', 'Imported'],
      write: async (options) =>
        workspace.api.operations.import({ fileName: file.name, contentBase64: await content }, options),
    });
  }
}

function base64Of(file: File): Promise<string> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () =>
      resolve(
        (reader.result as string)
          .split(',')
          .at(-1)
          ?.replace(/^data:$/, '') ?? '',
      );
    reader.onerror = () => reject(new Error(`${file.name} could not be read.`));
    reader.readAsDataURL(file);
  });
}
