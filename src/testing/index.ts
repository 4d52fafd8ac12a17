export { createTestSettings, provideTestSettings, type TestSettingsOptions } from './create-test-settings';
