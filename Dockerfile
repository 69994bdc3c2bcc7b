FROM python:3.11-slim AS build
WORKDIR /src
COPY . .
RUN python -m venv /opt/swapyard \
    && /opt/swapyard/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.11-slim
COPY --from=build /opt/swapyard /opt/swapyard
RUN useradd --uid 10001 --create-home swapyard && install -d -o swapyard /cache /data
# Kernels are compiled for each host's own processor, so at run time and into a volume.
ENV PATH=/opt/swapyard/bin:$PATH NUMBA_CACHE_DIR=/cache MPLCONFIGDIR=/tmp/matplotlib PYTHONUNBUFFERED=1
USER swapyard
WORKDIR /data
CMD ["swapyard", "--help"]
