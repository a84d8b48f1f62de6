import { Module } from '@nestjs/common';
import { KeysModule } from '#libs/keys';
import { Follower, ProjectionModule } from '#libs/projection';
import { RelayModule } from '#libs/relay';

@Module({
  imports: [KeysModule, ProjectionModule, RelayModule],
  providers: [Follower],
})
export class ProjectorModule {}
