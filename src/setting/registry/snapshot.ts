/** A domain's effective values at one revision, as the domain or one of its partners sees them. */
export interface SettingSnapshot {
  readonly domainId: string;
  readonly partnerId: string | undefined;
  readonly revision: number;
  /** The partner's override, else the domain's value. */
  get(name: string): unknown;
  /** The same value as the text that is stored. */
  text(name: string): string | undefined;
}
