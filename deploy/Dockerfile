# The compiled wheel is built where there is a C compiler, and runs where there is none.
FROM python:3.11.13-bookworm AS build
COPY . /source
RUN python -m venv /opt/rueda \
    && RUEDA_COMPILE=1 /opt/rueda/bin/pip install --no-cache-dir /source \
    && /opt/rueda/bin/rueda init /etc/rueda

FROM python:3.11.13-slim-bookworm
RUN useradd --uid 10001 --no-create-home rueda \
    && install -d -o rueda -g rueda /var/lib/rueda
COPY --from=build /opt/rueda /opt/rueda
COPY --from=build --chown=10001 /etc/rueda /etc/rueda
ENV PATH=/opt/rueda/bin:$PATH
USER 10001
WORKDIR /var/lib/rueda
EXPOSE 8080 8081 8082 9876
ENTRYPOINT ["rueda"]
CMD ["--help"]
