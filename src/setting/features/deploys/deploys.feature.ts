import type { BuiltInFeature } from '../../transport/feature';
import { CarryOver } from './carry/carry-over';
import { DomainCarrier } from './carry/domain-carrier';
import { RenameTracker } from './carry/rename-tracker';
import { RuleCheck } from './carry/rule-check';
import { Deployment } from './deployment';
import { NameRecorder } from './name-recorder';
import { Retirement } from './retirement';

/** What a start does to the database, and the renaming and retirement of settings. */
export const deploysFeature: BuiltInFeature = {
  providers: [Deployment, NameRecorder, RenameTracker, DomainCarrier, RuleCheck, CarryOver, Retirement],
};
