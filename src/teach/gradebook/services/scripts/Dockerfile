FROM ubuntu:22.04 AS build
COPY . /source
RUN bash /source/build.sh

FROM ubuntu:22.04
COPY --from=build /source/derivant /usr/local/bin/derivant
