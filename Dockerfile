FROM python:3.11-slim AS build
COPY . /source
RUN python -m venv /opt/ugovor \
    && /opt/ugovor/bin/pip install --no-cache-dir --constraint /source/constraints.txt /source

FROM python:3.11-slim
COPY --from=build /opt/ugovor /opt/ugovor
RUN useradd --create-home ugovor
USER ugovor
WORKDIR /home/ugovor
ENV PATH=/opt/ugovor/bin:$PATH
ENTRYPOINT ["ugovor"]
CMD ["consume"]
