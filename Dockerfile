# PostgreSQL's official image, with Branchly:
#
#   docker build --tag branchly .
#   docker run --env POSTGRES_PASSWORD=secret --publish 127.0.0.1:5432:5432 branchly
ARG POSTGRES=17-trixie

FROM postgres:$POSTGRES AS build
COPY . /source
WORKDIR /source
RUN scripts/install-packages build
RUN make deb MAINTAINER='Branchly <branchly@localhost>'

FROM postgres:$POSTGRES
COPY --from=build /source/build/*.deb /tmp/
RUN apt-get update && apt-get install --yes --no-install-recommends /tmp/*.deb ca-certificates openssh-client && rm -rf /tmp/*.deb /var/lib/apt/lists/*
RUN echo 'CREATE EXTENSION branchly;' >/docker-entrypoint-initdb.d/branchly.sql
