FROM python:3.11-slim AS build
RUN python -m venv /opt/glycast
COPY . /source
RUN /opt/glycast/bin/pip install --no-cache-dir --constraint /source/constraints.txt "/source[clinic]"

FROM python:3.11-slim
# Pango and a font, for the PDF reports
RUN apt-get update \
    && apt-get install --yes --no-install-recommends \
        libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-dejavu-extra \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --create-home glycast \
    && install --directory --owner glycast --mode 700 /data
COPY --from=build /opt/glycast /opt/glycast

# A process uses one core; more cores are used by more processes.
ENV PATH=/opt/glycast/bin:$PATH GLYCAST_HOST=0.0.0.0 OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
USER 10001
WORKDIR /data
EXPOSE 8080
HEALTHCHECK --interval=15s --timeout=10s --start-period=60s \
    CMD ["python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8080/readyz')"]
ENTRYPOINT ["glycast"]
CMD ["serve"]
