export { WmsModule } from './wms.module';
export * from './wms.settings';
