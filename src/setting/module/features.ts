import { auditFeature } from '../features/audit/audit.feature';
import { deploysFeature } from '../features/deploys/deploys.feature';
import { eventsFeature } from '../features/events/events.feature';
import { formFeature } from '../features/form/form.feature';
import { historyFeature } from '../features/history/history.feature';
import { housekeepingFeature } from '../features/housekeeping/housekeeping.feature';
import { mediaFeature } from '../features/media/media.feature';
import { overridesFeature } from '../features/overrides/overrides.feature';
import { thingsFactoryFeature } from '../features/things-factory/things-factory.feature';
import { transferFeature } from '../features/transfer/transfer.feature';
import { valuesFeature } from '../features/values/values.feature';
import type { BuiltInFeature } from '../transport/feature';

export const FEATURES: readonly BuiltInFeature[] = [
  thingsFactoryFeature,
  valuesFeature,
  eventsFeature,
  formFeature,
  overridesFeature,
  historyFeature,
  auditFeature,
  transferFeature,
  mediaFeature,
  deploysFeature,
  housekeepingFeature,
];
