import type { BuiltInFeature } from '../../transport/feature';
import { Housekeeping } from './housekeeping';
import { SecretRotation } from './secret-rotation';
import { UserErasure } from './user-erasure';

/** Pruning history, removing a domain, erasing a user and changing the encryption key. */
export const housekeepingFeature: BuiltInFeature = { providers: [Housekeeping, UserErasure, SecretRotation] };
