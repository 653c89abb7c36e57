# pimppi on the official ROS 2 image, for amd64 and arm64. docs/install.md has the commands.
# It has been linted, and never built: the work is left to "make install", which is tested.

ARG ROS_DISTRO=jazzy
# Only NVRTC is taken from it. For a Jetson, name NVIDIA's l4t-cuda image that matches the JetPack.
ARG CUDA_IMAGE=nvidia/cuda:12.6.3-runtime-ubuntu24.04

FROM golang:1.26 AS go

# hadolint ignore=DL3006
FROM ${CUDA_IMAGE} AS toolkit
RUN mkdir /nvrtc && cp -P /usr/local/cuda/lib64/libnvrtc*.so* /nvrtc

FROM ros:${ROS_DISTRO}-ros-base AS build
# Ubuntu's archive keeps only the newest version of a package, so a pin would break the build.
# hadolint ignore=DL3008
RUN apt-get update && apt-get install --yes --no-install-recommends g++ make python3-dev python3-venv \
    && rm -rf /var/lib/apt/lists/*
COPY --from=go /usr/local/go /usr/local/go
ENV PATH=/usr/local/go/bin:$PATH
WORKDIR /src
COPY . .
RUN ["/ros_entrypoint.sh", "make", "install", "PREFIX=/opt/pimppi"]

FROM ros:${ROS_DISTRO}-ros-base AS runtime
# hadolint ignore=DL3008
RUN apt-get update && apt-get install --yes --no-install-recommends gdal-bin && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 2000 --create-home --groups dialout,video pimppi
COPY --from=build /opt/pimppi /opt/pimppi
USER 2000
WORKDIR /home/pimppi
ENV ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST
ENTRYPOINT ["/ros_entrypoint.sh", "bash", "-c", "source /opt/pimppi/setup.bash && exec \"$@\"", "--"]
CMD ["ros2", "launch", "pimppi", "pimppi.launch.py"]

# NVIDIA's container runtime brings the driver.
FROM runtime AS cuda
COPY --from=toolkit /nvrtc /usr/local/cuda/lib64
ENV LD_LIBRARY_PATH=/usr/local/cuda/lib64 NVIDIA_VISIBLE_DEVICES=all NVIDIA_DRIVER_CAPABILITIES=compute,utility

FROM runtime AS cpu
