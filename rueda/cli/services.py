"""The commands that run a market, one of its services, the demo, or a local Kafka."""

import datetime
import enum
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from market.errors import RuedaError
from rueda.cli.flags import Data, Kafka, TopicPrefix, host_and_port


class LogFormat(enum.StrEnum):
    TEXT = "text"
    JSON = "json"


FixPort = Annotated[
    int | None, typer.Option(min=0, max=65535, help="The FIX port.", show_default="9876")
]
HttpPort = Annotated[
    int | None,
    typer.Option(
        min=0, max=65535, help="The HTTP port.", show_default="8080; gateway 8081, matcher 8082"
    ),
]
Date = Annotated[
    datetime.datetime | None,
    typer.Option(
        formats=["%Y-%m-%d"], metavar="YYYY-MM-DD", help="The day on which a new sandbox opens."
    ),
]


def _service_command(name: str, services: tuple[str, ...], text: str) -> Callable[..., None]:
    def command(
        config: Annotated[Path, typer.Option(metavar="DIR", help="The configuration's folder.")],
        data: Data,
        kafka: Kafka = None,
        topic_prefix: TopicPrefix = "rueda",
        host: Annotated[
            str | None,
            typer.Option(help="The address to listen on.", show_default="127.0.0.1"),
        ] = None,
        fix_port: FixPort = None,
        http_port: HttpPort = None,
        date: Date = None,
        no_fsync: Annotated[
            bool,
            typer.Option(
                "--no-fsync",
                help="Survive a killed process, not a power cut.",
                rich_help_panel="Unsafe",
            ),
        ] = False,
        gateway_name: Annotated[
            str, typer.Option(help="This gateway serves the FIX sessions that name it.")
        ] = "gateway",
        advertised_url: Annotated[
            str | None,
            typer.Option(
                metavar="URL",
                help="Where clearing reaches this gateway's HTTP port, on Kafka.",
                show_default="where it listens",
            ),
        ] = None,
        allow_sandbox_credentials: Annotated[
            bool,
            typer.Option(
                "--allow-sandbox-credentials",
                help="Listen beyond loopback even with the password or token `sandbox`.",
                rich_help_panel="Unsafe",
            ),
        ] = False,
        log_format: Annotated[LogFormat, typer.Option(help="How to write log lines.")] = (
            LogFormat.TEXT
        ),
    ) -> None:
        if kafka is None and len(services) == 1:
            raise RuedaError(f"`rueda {name}` needs --kafka; without Kafka, use `rueda run`")
        from market.config import load_config
        from rueda.process.host import Host
        from rueda.process.main import configure_logging, run_until_signalled
        from rueda.process.options import Options

        options = Options(
            data=data,
            services=services,
            kafka=kafka,
            topic_prefix=topic_prefix,
            host=host,
            fix_port=fix_port,
            http_port=http_port,
            opening_date=date.date() if date else None,
            fsync=not no_fsync,
            gateway_name=gateway_name,
            advertised_url=advertised_url,
            allow_sandbox_credentials=allow_sandbox_credentials,
        )
        configure_logging(as_json=log_format is LogFormat.JSON)
        run_until_signalled(Host(load_config(config), options))

    example = f"rueda {name} --config market --data data"
    command.__name__ = name
    command.__doc__ = f"{text}\n\nExample: {example}" + " --kafka 127.0.0.1:9092" * (name != "run")
    return command


run = _service_command(
    "run",
    ("clearing", "matcher", "gateway"),
    "Run all three services in one process, on the embedded log or on Kafka.",
)


def single_services() -> list[Callable[..., None]]:
    texts = {
        "gateway": "Run a FIX gateway, on Kafka.",
        "clearing": "Run clearing, with the operator API, the console and the clock, on Kafka.",
        "matcher": "Run the matcher, on Kafka.",
    }
    return [_service_command(name, (name,), text) for name, text in texts.items()]


def demo(
    seconds: Annotated[
        float | None, typer.Option(min=0, help="Stop after this long.", show_default="at Ctrl-C")
    ] = None,
    fix_port: FixPort = None,
    http_port: HttpPort = None,
    date: Date = None,
    connect: Annotated[
        str | None,
        typer.Option(
            metavar="HOST:PORT",
            help="Run only the agents, against this FIX port of the sandbox at RUEDA_URL.",
        ),
    ] = None,
) -> None:
    """Run a sandbox market, with simulated agents trading in it over FIX.

    Example: rueda demo --seconds 60
    """
    from rueda.demo.stage import run_agents, run_demo

    if connect is None:
        run_demo(seconds, fix_port, http_port, date.date() if date else None)
    else:
        run_agents(*host_and_port(connect, "--connect"), seconds)


def broker(
    data: Annotated[Path, typer.Option(metavar="DIR", help="Where the broker keeps its topics.")],
    port: Annotated[int, typer.Option(min=1, max=65534, help="It also uses the next one.")] = 9092,
) -> None:
    """Run one Apache Kafka broker on loopback, without Docker. Needs Java 17 and Maven.

    Example: rueda broker --data data/kafka
    """
    import signal

    from rueda.broker import Broker

    node = Broker(data, port, [port + 1])
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        print("Starting Kafka. The first time, Maven fetches it.", flush=True)
        node.start()
        print(f"Kafka is ready: use --kafka {node.address}. Ctrl-C stops it.", flush=True)
        node.wait()
    except KeyboardInterrupt:
        pass
    finally:
        node.stop()
