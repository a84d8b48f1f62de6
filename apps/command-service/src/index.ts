import { Module } from '@nestjs/common';
import { ConsoleModule } from '#apps/console';
import { AuditModule } from '#libs/audit';
import { AuthoringModule } from '#libs/authoring';
import { BackupModule } from '#libs/backup';
import { AuthZenModule } from '#libs/authzen';
import { CatalogModule } from '#libs/catalog';
import { ChecksModule } from '#libs/checks';
import { ExplainModule } from '#libs/explain';
import { HistoryModule } from '#libs/history';
import { InboxModule } from '#libs/inbox';
import { KeyManagementModule, KeysModule } from '#libs/keys';
import { OperationsModule } from '#libs/operations';
import { PipelineModule } from '#libs/pipeline';
import { RepublishModule } from '#libs/relay';

/** Commands and administration. It answers reads too, so that the command line and the console need one address. */
@Module({
  imports: [
    KeysModule,
    KeyManagementModule,
    PipelineModule,
    ChecksModule,
    AuthZenModule,
    ExplainModule,
    InboxModule,
    RepublishModule,
    OperationsModule,
    AuditModule,
    BackupModule,
    CatalogModule,
    ConsoleModule,
    HistoryModule,
    AuthoringModule,
  ],
})
export class CommandServiceModule {}
