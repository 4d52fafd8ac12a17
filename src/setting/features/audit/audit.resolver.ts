import { Inject, Injectable } from '@nestjs/common';
import type { AUDIT_OPERATIONS } from '../../../contract/features/audit';
import type { Answer, Call } from '../../transport/call';
import type { ResolverFor } from '../../transport/feature';
import { Auditor } from './auditor';

/** The two APIs do not differ here, so this class has the REST handler too. */
@Injectable()
export class AuditResolver implements ResolverFor<typeof AUDIT_OPERATIONS> {
  constructor(@Inject(Auditor) private readonly auditor: Auditor) {}

  audit({ caller, level, room }: Call<'audit'>): Promise<Answer<'audit'>> {
    return this.auditor.audit(caller, { level, room });
  }
}
