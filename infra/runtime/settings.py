"""Settings, from `UGOVOR_…` environment variables."""

from importlib import import_module
from pathlib import Path
from typing import Annotated, Literal, TypeVar

from pydantic import Field, SecretStr, ValidationError, ValidationInfo, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from domain.events.invoices import Supplier
from infra.errors import BadInput
from infra.words.english import say

S = TypeVar("S", bound=BaseSettings)
Topic = Annotated[str, Field(pattern=r"^[A-Za-z0-9._-]{1,249}$")]
Notice = Annotated[str, Field(max_length=300)]


class SupplierSettings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="UGOVOR_", env_ignore_empty=True)

    supplier_name: str = ""
    supplier_street: str = ""
    supplier_place: str = ""
    supplier_oib: str = ""
    supplier_iban: str = ""
    supplier_phone: str = ""
    supplier_email: str = ""
    supplier_disputes: str = ""
    supplier_energy_mix: Notice = ""
    supplier_co2: Notice = ""
    supplier_radioactive_waste: Notice = ""
    supplier_saving_advice: Notice = ""
    supplier_average_use: Notice = ""
    supplier_energy_link: Notice = ""

    @field_validator("supplier_iban", "supplier_oib")
    @classmethod
    def _check_digits_hold(cls, value: str, info: ValidationInfo) -> str:
        if not value:
            return value
        checker = import_module("stdnum.iban" if info.field_name == "supplier_iban" else "stdnum.hr.oib")
        if not checker.is_valid(value):
            raise ValueError("it is malformed, or its check digits are wrong")
        return str(checker.compact(value))


class Settings(SupplierSettings):
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    stall_seconds: int = Field(default=60, ge=1, le=86_400)  # How long work may wait while none is done.

    kafka_bootstrap: str | None = None
    kafka_group: str = "ugovor"
    kafka_topics: str = Field(
        default="ugovor.crm,ugovor.meter,ugovor.payments", pattern=r"^ *[\w.-]+( *, *[\w.-]+)* *$"
    )
    kafka_events_topic: Topic = "ugovor.events"
    kafka_rejected_topic: Topic = "ugovor.rejected"
    kafka_security_protocol: Literal["PLAINTEXT", "SSL", "SASL_PLAINTEXT", "SASL_SSL"] = "PLAINTEXT"
    kafka_sasl_mechanism: Literal["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"] = "PLAIN"
    kafka_sasl_username: str | None = None
    kafka_sasl_password: SecretStr | None = None
    kafka_ssl_cafile: Path | None = None
    kafka_ssl_certfile: Path | None = None
    kafka_ssl_keyfile: Path | None = None
    kafka_ssl_password: SecretStr | None = None
    kafka_session_timeout_ms: int = Field(default=10_000, ge=1_000)
    kafka_batch_size: int = Field(default=5_000, ge=1, le=50_000)

    @property
    def input_topics(self) -> list[str]:
        return [topic.strip() for topic in self.kafka_topics.split(",")]


def load_settings() -> Settings:
    return _load(Settings)


def load_supplier() -> Supplier:
    settings = _load(SupplierSettings).model_dump()
    return Supplier(**{name.removeprefix("supplier_"): value for name, value in settings.items()})


def _load(kind: type[S]) -> S:
    try:
        return kind()
    except ValidationError as error:
        first = error.errors()[0]
        field = str(first["loc"][0])
        raise BadInput(say("setting_malformed", name=f"UGOVOR_{field.upper()}", fault=first["msg"])) from None
