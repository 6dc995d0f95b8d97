# From the top of the checkout: docker build -f deploy/Dockerfile -t pretrade-monitor .
# BASE is any image of the Debian family with Python 3.11 or later.
ARG BASE=python:3.11-slim

FROM $BASE AS build
# A dependency with no wheel for this platform is compiled here, and the compiler stays behind.
RUN apt-get update && apt-get install -y --no-install-recommends gcc libc6-dev zlib1g-dev
WORKDIR /source
COPY pyproject.toml README.md ./
COPY monitor monitor
COPY topics topics
RUN python -m venv /opt/monitor && /opt/monitor/bin/pip install --no-cache-dir .

FROM $BASE
RUN useradd --uid 10001 --no-create-home --shell /usr/sbin/nologin monitor
# A new volume that is mounted here takes this owner: for an archive, or for --data.
RUN install --directory --owner monitor --group monitor /var/lib/monitor
COPY --from=build /opt/monitor /opt/monitor
ENV PATH=/opt/monitor/bin:$PATH
USER 10001:10001
WORKDIR /tmp
EXPOSE 8080
ENTRYPOINT ["monitor"]
CMD ["serve"]
