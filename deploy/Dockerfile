# From the repository's root: docker build -f deploy/Dockerfile -t srte .
FROM node:20-bookworm-slim AS build
WORKDIR /source
COPY . .
RUN npm pack

FROM node:20-bookworm-slim
COPY --from=build /source/srte-*.tgz /tmp/
RUN npm install --global /tmp/srte-*.tgz && npm cache clean --force && install -d -o node /data
# The image's "node" user, by number so that Kubernetes can tell that it is not root.
USER 1000
ENV SRTE_DATA_DIR=/data
EXPOSE 50051 9464
ENTRYPOINT ["srte"]
CMD ["serve"]
