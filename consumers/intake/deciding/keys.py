"""What one batch knows of message keys: which are in the log, and which are parked."""

from consumers.intake.deciding.chains import Chain
from consumers.intake.routing.router import Router
from infra.tables import inbox, registry
from infra.tables.registry import MessageRow


class Keys:
    def __init__(self, router: Router) -> None:
        self._router = router
        self._tx = router.log.tx
        self.in_log: dict[str, MessageRow] = {}
        self.parked_digests: dict[str, str] = {}  # By key. Empty where this batch has freed the id.

    def load(self, keys: list[str]) -> None:
        if not keys:
            return
        # What this batch already knows is newer than what the tables say.
        self.in_log = registry.messages(self._tx, keys) | self.in_log
        self.parked_digests = inbox.parked_digests(self._tx, keys) | self.parked_digests

    def stands(self, key: str) -> bool:
        """Whether the message is in the log or parked, or a replacement stands in its place."""
        logged = self.in_log.get(key)
        if logged and logged.is_taken_back:
            self._router.save()
            return not Chain(self._tx, key).is_retracted
        return bool(logged or self.parked_digests.get(key))
