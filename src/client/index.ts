export { createSettingClient } from './client';
export { SettingClientError } from './error';
export type { SettingAnswer, SettingClient, SettingClientOptions, SettingInput } from './types';
