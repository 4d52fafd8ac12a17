import { html } from 'lit';
import type { Workspace } from '../state/workspace';
import { dialogEnd, form } from './dialog-form';

/** The picture's size is the same on every screen, so that a setting's rules on size mean the same for everyone. */
const WIDTH = 900;
const HEIGHT = 360;

/** Lets the visitor sign with a mouse, a pen or a finger. `take` receives a PNG of dark ink on a transparent background. */
export async function openSignaturePad(workspace: Workspace, label: string, take: (file: File) => void): Promise<void> {
  // Few visitors sign, so the library is downloaded only now.
  const { default: SignaturePad } = await import('signature_pad');
  const { t } = workspace;
  const canvas = Object.assign(document.createElement('canvas'), {
    width: WIDTH,
    height: HEIGHT,
    role: 'img',
    ariaLabel: t('Area to sign in'),
  });
  const pad = new SignaturePad(canvas, { penColor: '#14213d' });
  // The pad draws in screen pixels, and the canvas is shown at whatever width there is.
  pad.addEventListener('beginStroke', () =>
    canvas.getContext('2d')?.setTransform(WIDTH / canvas.clientWidth, 0, 0, HEIGHT / canvas.clientHeight, 0, 0),
  );
  pad.addEventListener('endStroke', workspace.update);

  const clear = (): void => {
    canvas.getContext('2d')?.resetTransform();
    pad.clear();
    workspace.update();
  };
  const submit = (): void =>
    canvas.toBlob((blob) => {
      workspace.open(undefined);
      if (blob) take(new File([blob], 'signature.png'));
    });
  workspace.open({
    title: label,
    body: () =>
      form(
        submit,
        html`<div class="pad">${canvas}</div>
          <div class="caption">
            <span class="hint">${t('Sign with a mouse, a pen or a finger.')}</span
            ><button type="button" class="quiet" @click=${clear}>${t('Clear')}</button>
          </div>
          ${dialogEnd(workspace, t('Use this signature'), pad.isEmpty())}`,
      ),
  });
}
