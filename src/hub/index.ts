export { HubModule } from './hub.module';
export * from './hub.settings';
