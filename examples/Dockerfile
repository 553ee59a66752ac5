# An image with an X server and OpenGL, and with no Mesa driver or LLVM.
#
#   cargo xtask package
#   docker build -t gl -f examples/Dockerfile target/package
#   docker run --rm --init gl
FROM debian:bookworm-slim
COPY ferrogl-system_*.deb /tmp/
# In one command with the rest, it keeps apt from bringing Mesa in.
RUN apt-get update \
    && apt-get install --yes /tmp/ferrogl-system_*_"$(dpkg --print-architecture)".deb xvfb xauth mesa-utils \
    && apt-get clean \
    && rm -rf /tmp/*.deb /var/lib/apt/lists/*
CMD xvfb-run glxinfo -B
