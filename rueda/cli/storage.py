"""The commands that work on a market's stored data."""

import enum
from pathlib import Path
from typing import Annotated

import typer

from market.errors import RuedaError
from rueda.cli.flags import Data, Kafka, TopicPrefix
from rueda.cli.output import progress


class CoreName(enum.StrEnum):
    CLEARING = "clearing"
    MATCHER = "matcher"


def verify(
    data: Data,
    kafka: Kafka = None,
    topic_prefix: TopicPrefix = "rueda",
    config: Annotated[
        Path | None, typer.Option(metavar="DIR", help="For its Kafka TLS and SASL settings.")
    ] = None,
) -> None:
    """Replay the log, and check it against what was recorded. The market may be running.

    Example: rueda verify --data data
    """
    from journal.kafka.cluster import Cluster
    from market.config import KafkaSettings, load_config
    from rueda.process.main import configure_logging
    from rueda.verify import Verification

    configure_logging()
    with progress("Replaying") as advance:
        check = Verification(data, advance)
        if kafka is None:
            check.on_file()
        else:
            settings = load_config(config).kafka if config else KafkaSettings()
            check.on_kafka(Cluster(kafka, topic_prefix, settings))
    print(check.summary())


def backup(
    data: Data,
    destination: Annotated[Path, typer.Argument(metavar="DEST", help="A new folder.")],
) -> None:
    """Copy a data folder, even while its market trades. To restore, run with --data DEST.

    Example: rueda backup --data data backups/2026-03-02
    """
    from rueda.backup import back_up

    with progress("Copying") as advance:
        size_bytes = back_up(data, destination, advance)
    print(f"Copied {size_bytes:,} bytes to {destination}")


def skip_record(
    service: Annotated[CoreName, typer.Argument(help="The service that fails.")],
    position: Annotated[int, typer.Argument(min=0, help="The number in its message.")],
    data: Data,
) -> None:
    """Have a stopped service pass over a record that makes it fail.

    Example: rueda skip-record clearing 18234 --data data
    """
    from journal.running.data_folder import DataFolder

    if not (data / service).is_dir():
        raise RuedaError(f"{data} has no data of {service}'s")
    DataFolder(data).add_skip(service, position)
    print(f"{service} will pass over record {position}. Do the same for its standby, if any.")
