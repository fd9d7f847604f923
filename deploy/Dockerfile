# One image for the launcher, the scheduler and the workers. From the project's root:
#
#     docker build --file deploy/Dockerfile --tag lassodist:0.1.0 .

FROM python:3.12-slim AS build
WORKDIR /source
COPY pyproject.toml README.md LICENSE ./
COPY lassodist lassodist
RUN python -m venv /opt/lassodist \
    && /opt/lassodist/bin/pip install --no-cache-dir ".[kubernetes,s3]"

FROM python:3.12-slim
RUN useradd --uid 10001 --no-log-init --home-dir /tmp lassodist
COPY --from=build /opt/lassodist /opt/lassodist
# The compiled kernel is cached under HOME, so the rest of the image may be read-only.
ENV PATH="/opt/lassodist/bin:$PATH" HOME=/tmp PYTHONUNBUFFERED=1
USER 10001:10001
WORKDIR /tmp
CMD ["lassodist", "--help"]
