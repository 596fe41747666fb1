FROM python:3.11-slim AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/packwise \
    && /opt/packwise/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.11-slim
COPY --from=build /opt/packwise /opt/packwise
RUN useradd --system --uid 10001 packwise && install -d -o packwise -m 700 /data
ENV PATH=/opt/packwise/bin:$PATH PACKWISE_HOME=/data PYTHONUNBUFFERED=1
USER packwise
WORKDIR /data
VOLUME /data
EXPOSE 8000
CMD ["packwise", "serve", "--host", "0.0.0.0"]
