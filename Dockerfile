# One image for every service of docker-compose.yml: wrsn and Mosquitto.
ARG BASE=debian:bookworm-slim

FROM ${BASE} AS system
RUN packages="ca-certificates mosquitto mosquitto-clients python3-venv" \
    && if ! dpkg --status $packages >/dev/null 2>&1; then \
        apt-get update \
        && DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends $packages \
        && rm -rf /var/lib/apt/lists/*; \
    fi
ENV PATH=/opt/wrsn/bin:/usr/sbin:/usr/bin:/sbin:/bin PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1

# The dependencies have a stage of their own, so a change to the source does not install them again.
FROM system AS dependencies
WORKDIR /build
# The brackets make wheels/ optional. If it holds wheels, pip uses them alone and needs no network.
COPY pyproject.toml wheel[s] ./
RUN python3 -m venv /opt/wrsn \
    && if ls ./*.whl >/dev/null 2>&1; then printf '[global]\nno-index = true\nfind-links = /build\n' >/etc/pip.conf; fi \
    && python -c 'import sys, tomllib; print(*tomllib.load(sys.stdin.buffer)["project"]["dependencies"], sep="\n")' \
        <pyproject.toml >requirements.txt \
    && pip install --requirement requirements.txt

FROM dependencies AS wheel
COPY . source/
RUN pip wheel --no-deps --wheel-dir /dist ./source

FROM system
COPY --from=dependencies /opt/wrsn /opt/wrsn
COPY --from=wheel /dist /dist
COPY broker/mosquitto.conf broker/*.sh /opt/broker/
RUN pip install --no-index /dist/*.whl \
    && chmod -R a+rX /opt/broker \
    && useradd --non-unique --uid 1000 --home-dir /tmp wrsn
USER 1000:1000
ENV HOME=/tmp PYTHONUNBUFFERED=1
WORKDIR /tmp
CMD ["wrsn", "--help"]
