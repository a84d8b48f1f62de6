import { Module } from '@nestjs/common';
import { KeysModule } from '#libs/keys';
import { Follower, Horizon, LogHorizon, ProjectionModule } from '#libs/projection';

@Module({
  imports: [KeysModule, ProjectionModule],
  providers: [Follower, { provide: Horizon, useClass: LogHorizon }],
})
export class ProjectorModule {}
