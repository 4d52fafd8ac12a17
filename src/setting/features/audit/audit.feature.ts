import { AUDIT_OPERATIONS } from '../../../contract/features/audit';
import { api, type BuiltInFeature } from '../../transport/feature';
import { AuditResolver } from './audit.resolver';
import { Auditor } from './auditor';

/** Checking what is stored against today's rules. */
export const auditFeature: BuiltInFeature = {
  providers: [Auditor],
  api: api(AUDIT_OPERATIONS, { resolver: AuditResolver, restHandlers: AuditResolver }),
};
