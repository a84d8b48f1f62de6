import { Controller, Get, Headers, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Metrics, Readiness, type ReadinessReport } from '#libs/shared/runtime';
import { Authenticator, requireUnbound } from '../caller.js';
import { Dispatcher } from '../dispatcher.js';
import { openApiDocument, OpenApiParts } from './openapi.js';

/** What a process says about itself. */
@Controller()
export class ServiceController {
  private document?: object;

  constructor(
    private readonly readiness: Readiness,
    private readonly metrics: Metrics,
    private readonly dispatcher: Dispatcher,
    private readonly authenticator: Authenticator,
    private readonly openApiParts: OpenApiParts,
  ) {}

  @Get('healthz')
  health(): { alive: true } {
    return { alive: true };
  }

  @Get('readyz')
  async ready(@Res({ passthrough: true }) reply: FastifyReply): Promise<ReadinessReport> {
    const report = await this.readiness.report();
    reply.status(report.ready ? 200 : 503);
    return report;
  }

  @Get('metrics')
  async scrape(
    @Headers('authorization') authorization: string | undefined,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<string> {
    requireUnbound(await this.authenticator.authenticate(authorization), 'read the metrics of all tenants');
    reply.type(this.metrics.registry.contentType);
    return this.metrics.registry.metrics();
  }

  @Get('openapi.json')
  openApi(): object {
    return (this.document ??= openApiDocument(this.dispatcher.endpoints.values(), this.openApiParts));
  }
}
