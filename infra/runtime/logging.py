"""JSON logs on standard error. They hold counts, origins and kinds of error, never a message's content."""

import logging
import sys
import traceback
from pathlib import PurePath
from typing import Any

import structlog

from infra.errors import UgovorError

logger = structlog.stdlib.BoundLogger(logging.getLogger("ugovor"), [structlog.stdlib.render_to_log_kwargs], {})


def describe(error: BaseException) -> dict[str, str]:
    """Only our own errors are quoted: a library's text may repeat the data that it choked on."""
    if isinstance(error, UgovorError):
        return {"error": type(error).__name__, "detail": str(error)}
    frames = traceback.extract_tb(error.__traceback__)[-4:]
    where = " < ".join(f"{PurePath(each.filename).name}:{each.lineno}" for each in reversed(frames))
    return {"error": type(error).__name__, "detail": where}


def _without_tracebacks(_logger: Any, _method: str, event: Any) -> Any:
    exc_info = event.pop("exc_info", None)
    error = exc_info[1] if isinstance(exc_info, tuple) else None
    if error:
        return {**event, **describe(error)}
    return event


def configure_logs(level: str) -> None:
    handler = logging.StreamHandler(sys.stderr)
    chain: list[Any] = [
        structlog.processors.TimeStamper(fmt="iso", key="time"),
        structlog.stdlib.add_log_level,
        structlog.stdlib.add_logger_name,
        structlog.stdlib.ExtraAdder(),
        _without_tracebacks,
    ]
    last: list[Any] = [structlog.stdlib.ProcessorFormatter.remove_processors_meta, structlog.processors.JSONRenderer()]
    handler.setFormatter(structlog.stdlib.ProcessorFormatter(foreign_pre_chain=chain, processors=last))
    # Libraries stay at warning whatever the level: their debug lines show records and credentials.
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.getLogger("ugovor").setLevel(level.upper())
