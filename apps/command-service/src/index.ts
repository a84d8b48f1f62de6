import { Module } from '@nestjs/common';
import { ConsoleModule } from '#apps/console';
import { AuditModule } from '#libs/read/audit';
import { AuthoringModule } from '#libs/admin/authoring';
import { BackupModule } from '#libs/admin/backup';
import { AuthZenModule } from '#libs/read/authzen';
import { CatalogModule } from '#libs/read/catalog';
import { ChecksModule } from '#libs/read/checks';
import { ExplainModule, PastExplainModule } from '#libs/read/explain';
import { HistoryModule } from '#libs/read/history';
import { InboxModule } from '#libs/write/inbox';
import { KeyManagementModule, KeysModule } from '#libs/admin/keys';
import { IndexModule, OperationsModule } from '#libs/admin/operations';
import { PeopleModule } from '#libs/admin/people';
import { PipelineModule } from '#libs/write/pipeline';
import { RepublishModule } from '#libs/projection/relay';
import { GrantsModule } from '#libs/read/grants';
import { SchedulerModule } from '#libs/write/scheduler';

/** Commands and administration. It answers reads too, so that the command line and the console need one address. */
@Module({
  imports: [
    KeysModule,
    KeyManagementModule,
    PipelineModule,
    ChecksModule,
    AuthZenModule,
    ExplainModule,
    GrantsModule,
    SchedulerModule,
    InboxModule,
    RepublishModule,
    OperationsModule,
    IndexModule,
    AuditModule,
    BackupModule,
    PeopleModule,
    CatalogModule,
    ConsoleModule,
    HistoryModule,
    PastExplainModule,
    AuthoringModule,
  ],
})
export class CommandServiceModule {}
