import { html, nothing } from 'lit';
import { icon } from './icons';

/** Takes files that are dropped on it or chosen through it. */
export function dropZone(
  options: { label: string; hint: string; accept?: string; multiple?: boolean; name: string },
  take: (files: File[]) => void,
): unknown {
  const over = (on: boolean) => (event: DragEvent) => {
    event.preventDefault();
    (event.currentTarget as HTMLElement).classList.toggle('over', on);
  };
  const onDrop = (event: DragEvent): void => {
    over(false)(event);
    if (event.dataTransfer?.files.length) take([...event.dataTransfer.files]);
  };
  const onChange = (event: Event): void => {
    const input = event.target as HTMLInputElement;
    if (input.files?.length) take([...input.files]);
    input.value = '';
  };
  return html`<label class="drop" @dragover=${over(true)} @dragleave=${over(false)} @drop=${onDrop}>
    <input
      class="unseen"
      type="file"
      aria-label=${options.name}
      accept=${options.accept ?? nothing}
      ?multiple=${options.multiple}
      @change=${onChange}
    />
    ${icon('upload')}<span>${options.label}</span><span class="hint">${options.hint}</span>
  </label>`;
}
