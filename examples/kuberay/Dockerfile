# From the root of the checkout: docker build --file examples/kuberay/Dockerfile --tag packbench .
FROM python:3.12-slim

# KubeRay's probes call wget.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends wget \
    && rm -rf /var/lib/apt/lists/*

COPY . /tmp/packbench
RUN pip install --no-cache-dir --constraint /tmp/packbench/constraints.txt "/tmp/packbench[kuberay]" \
    && rm -rf /tmp/packbench

RUN useradd --create-home --uid 1000 packbench
USER 1000
WORKDIR /home/packbench

# Ray sends no usage statistics, and with this empty file it probes no cloud service.
# Its workers run at normal priority, and the maths libraries keep to one thread each.
RUN echo '{}' > ray_bootstrap_config.yaml
ENV RAY_USAGE_STATS_ENABLED=0 \
    RAY_USAGE_STATS_REPORT_URL=http://127.0.0.1:1/ \
    RAY_worker_niceness=0 \
    OPENBLAS_NUM_THREADS=1 \
    OMP_NUM_THREADS=1 \
    MKL_NUM_THREADS=1 \
    NUMBA_NUM_THREADS=1
