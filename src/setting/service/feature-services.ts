import { Inject, Injectable } from '@nestjs/common';
import { Auditor } from '../features/audit/auditor';
import { Retirement } from '../features/deploys/retirement';
import { History } from '../features/history/history';
import { Housekeeping } from '../features/housekeeping/housekeeping';
import { UserErasure } from '../features/housekeeping/user-erasure';
import { MediaStore } from '../features/media/media-store';

/** The features that `SettingService` hands calls to. All of them need PostgreSQL, so the `testing` entry goes without this class. */
@Injectable()
export class FeatureServices {
  constructor(
    @Inject(History) readonly history: History,
    @Inject(Auditor) readonly auditor: Auditor,
    @Inject(Housekeeping) readonly housekeeping: Housekeeping,
    @Inject(Retirement) readonly retirement: Retirement,
    @Inject(UserErasure) readonly erasure: UserErasure,
    @Inject(MediaStore) readonly media: MediaStore,
  ) {}
}
