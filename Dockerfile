FROM python:3.11-slim

RUN useradd --create-home --uid 1000 masir && install -d -o masir /data /opt/masir/kernels
COPY . /src
RUN pip install --no-cache-dir --constraint /src/requirements.lock /src

USER masir
ENV MASIR_STORE=/data
# Kernels for any processor, so that none is compiled again where the image runs.
ENV NUMBA_CPU_NAME=generic
# Named outright, since another user (`--user`) has another home.
ENV NUMBA_CACHE_DIR=/opt/masir/kernels
RUN ["masir", "warm-up"]

VOLUME /data
EXPOSE 8000
HEALTHCHECK --start-period=120s CMD ["python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/readyz', timeout=5)"]
ENTRYPOINT ["masir"]
CMD ["serve", "--bind", "0.0.0.0:8000"]
