"""Kafka's error codes, which the proxy writes into the broker's answers."""

from aiokafka import errors

from tests.support import proxy as api

_GROUP = ("GroupCoordinatorNotAvailable", "NotCoordinatorForGroup", "GroupAuthorizationFailed", "GroupLoadInProgress")
_MEMBER = (*_GROUP, "UnknownMemberId", "IllegalGeneration", "RebalanceInProgress")
_LEADER = ("NotLeaderForPartition", "UnknownTopicOrPartition", "TopicAuthorizationFailed", "KafkaStorage")
_COMMIT = ("TopicAuthorizationFailed", "OffsetMetadataTooLarge", "InvalidCommitOffsetSize", "RequestTimedOut")
# Those that aiokafka 0.14 treats specially, by the request that can get them.
_NAMES = {
    api.FETCH: (*_LEADER, "OffsetOutOfRange"),
    api.LIST_OFFSETS: (*_LEADER, "UnsupportedForMessageFormat"),
    api.PRODUCE: (*_LEADER, "RequestTimedOut", "NotEnoughReplicas", "MessageSizeTooLarge"),
    api.METADATA: ("LeaderNotAvailable", "UnknownTopicOrPartition", "TopicAuthorizationFailed", "InvalidTopic"),
    api.COMMIT: (*_MEMBER, *_COMMIT),
    api.FETCH_COMMITTED: (*_GROUP, "UnknownTopicOrPartition"),
    api.FIND_COORDINATOR: ("GroupCoordinatorNotAvailable", "GroupAuthorizationFailed"),
    api.JOIN: (*_GROUP, "UnknownMemberId", "InconsistentGroupProtocol", "InvalidSessionTimeout", "InvalidGroupId"),
    api.SYNC: _MEMBER,
    api.HEARTBEAT: _MEMBER,
}
ERRORS = [(request, getattr(errors, f"{name}Error").errno) for request, names in _NAMES.items() for name in names]
_OF_RECORDS = [each for each in ERRORS if each[0] in (api.FETCH, api.PRODUCE)]
_OF_THE_GROUP = [each for each in ERRORS if each not in _OF_RECORDS]  # Most of them make the consumer join again.


class ErrorAnswers:
    """An error lies in wait for its request, and counts only once that has been answered with it."""

    def __init__(self, proxy, random):
        self._proxy = proxy
        self._random = random

    def counts(self):
        return [self._proxy.hits[each] for each in ERRORS]

    def arm(self):
        """Only a few for each round. Were they armed by the clock, they could spoil every fetch."""
        self._proxy.rules = [each for each in self._proxy.rules if not each.hits]
        self._arm_rarest(_OF_RECORDS, 8)
        self._arm_rarest(_OF_THE_GROUP, 4)

    def _arm_rarest(self, choices, how_many):
        waiting = [(each.api, each.changes["error_code"]) for each in self._proxy.rules]
        shuffled = self._random.sample(choices, len(choices))
        rarest = sorted(shuffled, key=lambda each: self._proxy.hits[each])
        for request, code in rarest[:how_many]:
            if (request, code) not in waiting:
                self._proxy.answer(request, times=1, error_code=code)
