import { Module } from '@nestjs/common';
import { KeysModule } from '#libs/admin/keys';
import { Follower, ProjectionModule } from '#libs/projection/projector';
import { RelayModule } from '#libs/projection/relay';

@Module({
  imports: [KeysModule, ProjectionModule, RelayModule],
  providers: [Follower],
})
export class ProjectorModule {}
