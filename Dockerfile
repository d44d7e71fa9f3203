# One image for every service of docker-compose.yml: wrsn and Mosquitto.
ARG BASE=debian:bookworm-slim

FROM ${BASE} AS system
RUN packages="ca-certificates mosquitto mosquitto-clients python3-venv" \
    && if ! dpkg --status $packages >/dev/null 2>&1; then \
        apt-get update \
        && DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends $packages \
        && rm -rf /var/lib/apt/lists/*; \
    fi \
    && useradd --non-unique --uid 1000 --home-dir /tmp wrsn \
    && python3 -m venv /opt/wrsn
ENV PATH=/opt/wrsn/bin:/usr/sbin:/usr/bin:/sbin:/bin HOME=/tmp PYTHONUNBUFFERED=1 \
    PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1
WORKDIR /tmp
CMD ["wrsn", "--help"]
# The brackets make wheels/ optional. If it holds wheels, pip uses them alone and needs no network.
COPY pyproject.toml wheel[s] /build/
RUN if ls /build/*.whl >/dev/null 2>&1; then printf '[global]\nno-index = true\nfind-links = /build\n' >/etc/pip.conf; fi

FROM system AS wheel
COPY . /source/
RUN pip wheel --no-deps --wheel-dir /dist /source \
    && cp /source/broker/mosquitto.conf /source/broker/*.sh /dist \
    && chmod -R a+rX /dist

# The dependencies come first, so that a change to the source does not install them again. Few steps follow them,
# since some storage drivers read every file for each step.
FROM system
RUN python -c 'import sys, tomllib; print(*tomllib.load(sys.stdin.buffer)["project"]["dependencies"], sep="\n")' \
        </build/pyproject.toml >/build/requirements.txt \
    && pip install --no-compile --requirement /build/requirements.txt
COPY --from=wheel /dist /opt/dist
# A short run checks the installation. It also compiles the modules in use, which a read-only container cannot keep.
RUN pip install --quiet --no-index /opt/dist/*.whl \
    && wrsn run demo --duration 1h --set 'events=[]' --json --out /tmp/check >/dev/null \
    && python -c 'import wrsn.dashboard.server' \
    && find /tmp -mindepth 1 -delete
USER 1000:1000
