"""This machine's settings. They are read at each start, and never go in the log."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, ValidationInfo, model_validator

from market.values import ConflictError, Label, Section


def _in_folder(path: Path, info: ValidationInfo) -> Path:
    """The loader gives the configuration's folder as the context."""
    return info.context / path if isinstance(info.context, Path) else path


File = Annotated[Path, AfterValidator(_in_folder)]
Host = Annotated[Label, Field(min_length=1)]


def _needs(section: Section, key: str, other: str) -> None:
    if getattr(section, key) is not None and getattr(section, other) is None:
        raise ConflictError(f"needs {other} too", key)


class _Listener(Section):
    host: Host = "127.0.0.1"
    tls_certificate: File | None = None
    tls_key: File | None = None

    @model_validator(mode="after")
    def _certificate_has_its_key(self) -> Self:
        _needs(self, "tls_certificate", "tls_key")
        _needs(self, "tls_key", "tls_certificate")
        return self


class FixListener(_Listener):
    port: Annotated[int, Field(strict=True, ge=0, le=65_535)] = 9876
    client_ca: File | None = None
    logon_timeout_s: Annotated[float, Field(gt=0, le=600)] = 10.0
    max_pending_connections: Annotated[int, Field(strict=True, ge=1, le=100_000)] = 1024

    @model_validator(mode="after")
    def _client_certificates_need_tls(self) -> Self:
        _needs(self, "client_ca", "tls_certificate")
        return self


class HttpListener(_Listener):
    allowed_hosts: Annotated[tuple[Host, ...], Field(max_length=256)] = ()


class KafkaSettings(Section):
    security_protocol: Literal["PLAINTEXT", "SSL", "SASL_PLAINTEXT", "SASL_SSL"] = "PLAINTEXT"
    sasl_mechanism: Literal["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"] = "PLAIN"
    sasl_username: Label | None = None
    sasl_password_file: File | None = None
    ca_file: File | None = None
    certificate: File | None = None
    key: File | None = None
    replicas: Annotated[int, Field(strict=True, ge=1, le=15)] = 1
    min_insync_replicas: Annotated[int, Field(strict=True, ge=1, le=15)] = 1

    @model_validator(mode="after")
    def _settings_agree(self) -> Self:
        _needs(self, "certificate", "key")
        _needs(self, "key", "certificate")
        if self.security_protocol.startswith("SASL"):
            _needs(self, "security_protocol", "sasl_username")
            _needs(self, "security_protocol", "sasl_password_file")
        if self.min_insync_replicas > self.replicas:
            raise ConflictError(f"may not exceed replicas, {self.replicas}", "min_insync_replicas")
        return self


class Storage(Section):
    snapshot_every_records: Annotated[int, Field(strict=True, ge=1, le=10**12)] = 400_000
    segment_megabytes: Annotated[int, Field(strict=True, ge=1, le=65_536)] = 256
    keep_snapshots: Annotated[int, Field(strict=True, ge=1, le=10_000)] = 3
