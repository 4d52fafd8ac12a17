export { WmsModule } from './wms.module';
