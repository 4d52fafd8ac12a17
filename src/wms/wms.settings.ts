// Hosts import this module beside their own settings. Add no setting and tighten no rule here, as either could clash with what a host already has.
import { defineSetting, s } from '../index';
import { yieldToHost } from '../setting/engine/registry/yielding';

export const batchPickingLimit = defineSetting({
  name: 'batch-picking-limit',
  category: 'picking',
  group: 'Batches',
  description: 'Most orders in one picking batch',
  unit: 'orders',
  schema: s
    .integer({ message: '{name} must be a number between 1 and 1000' })
    .bail()
    .required()
    .between(1, 1000)
    .max(500, { severity: 'WARNING', message: 'Batches over {max} slow picking down' }),
  default: 100,
});

const wave = { category: 'picking', group: 'Waves', unit: 'orders', schema: s.integer().min(0) };

export const waveMinOrders = defineSetting({
  ...wave,
  name: 'wave-min-orders',
  description: 'A wave waits until it has this many orders',
  default: 1,
});

export const waveMaxOrders = defineSetting({
  ...wave,
  name: 'wave-max-orders',
  description: 'A wave is released as soon as it has this many orders',
  default: 50,
});

const off = { schema: s.boolean(), default: false };

export const enableBinPicking = defineSetting({
  ...off,
  name: 'enable-bin-picking',
  category: 'picking',
  group: 'Methods',
  description: 'Pickers collect into bins, and orders are sorted afterwards',
});

export const enableProductScanning = defineSetting({
  ...off,
  name: 'enable-product-scanning',
  category: 'picking',
  group: 'Methods',
  description: 'Pickers scan each product as well as its location',
});

export const minimumSealNumber = defineSetting({
  name: 'minimum-seal-number',
  category: 'loading',
  description: 'Fewest seals on a truck before it may leave',
  unit: 'seals',
  schema: s.integer().required().min(0, { message: '{name} cannot be negative' }),
  default: 0,
});

export const stackingOptionLimit = defineSetting({
  name: 'stacking-option-limit',
  category: 'storage',
  description: 'How many pallets may stand on each other',
  schema: s.object({ Min: s.number().required().min(0).lte('Max'), Max: s.number().required() }),
});

export const defaultLocation = defineSetting({
  name: 'default-location',
  category: 'storage',
  description: 'Where goods go when no rule finds a place for them',
  schema: s.text(),
});

export const enableBetaFeature = defineSetting({
  ...off,
  name: 'enable-beta-feature',
  description: 'Shows features that are still on trial',
});

export const dockDoors = defineSetting({
  name: 'dock-doors',
  category: 'loading',
  description: 'How many trucks can be loaded at once',
  unit: 'doors',
  overrideBy: 'site',
  schema: s.integer().between(1, 200),
  default: 4,
});

yieldToHost(dockDoors);

export const WMS_SETTINGS = [
  batchPickingLimit,
  waveMinOrders,
  waveMaxOrders,
  enableBinPicking,
  enableProductScanning,
  minimumSealNumber,
  stackingOptionLimit,
  defaultLocation,
  enableBetaFeature,
  dockDoors,
];
