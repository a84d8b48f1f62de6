# Debian rather than Alpine: the embedded SpiceDB is a shared library built against glibc.
ARG NODE_IMAGE=node:20.20.2-bookworm-slim

FROM ${NODE_IMAGE} AS build
WORKDIR /app
# The sources come first because `npm ci` also compiles them, through the `prepare` script.
COPY . .
RUN --mount=type=cache,target=/root/.npm \
    npm ci --no-audit --no-fund \
    && npm prune --omit=dev --ignore-scripts --no-audit --no-fund

FROM ${NODE_IMAGE}
ENV NODE_ENV=production \
    HALLPASS_HOST=0.0.0.0 \
    HALLPASS_DATA_DIR=/var/lib/hallpass
RUN install -d -o node -g node -m 700 /var/lib/hallpass \
    && ln -s /app/bin/hallpass.js /usr/local/bin/hallpass
WORKDIR /app
# Owned by root, so that the service cannot change its own code.
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/package.json /app/LICENSE ./
COPY --from=build --chmod=755 /app/bin bin
COPY --from=build /app/proto proto
COPY --from=build /app/migrations migrations
COPY --from=build /app/spicedb spicedb
COPY --from=build /app/examples/university.yaml examples/
COPY --from=build /app/dist dist

# The image's `node` user, by number so that Kubernetes can tell that it is not root.
USER 1000:1000
EXPOSE 8080 50070
# The probe asks its own container and sends no key, so it does not verify a certificate made for another name.
HEALTHCHECK --interval=10s --timeout=5s --start-period=60s --retries=3 \
    CMD ["node", "-e", "const { HALLPASS_TLS_CERT_FILE: tls, HALLPASS_HTTP_PORT: port } = process.env; require(tls ? 'https' : 'http').get({ host: '127.0.0.1', port: port || 8080, path: '/readyz', rejectUnauthorized: false }, (r) => process.exit(r.statusCode === 200 ? 0 : 1)).on('error', () => process.exit(1))"]
ENTRYPOINT ["node", "bin/hallpass.js"]
CMD ["serve"]
