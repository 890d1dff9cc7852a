"""What a server's refusal means: whose fault it is, and whether it lasts."""

import re
from enum import StrEnum, auto

from domain.values.phrases import Word
from infra.mail.errors import MailError, RecipientRefused, SenderRefused, ServerUnavailable, TryLater
from infra.words.english import say


class Stage(StrEnum):
    GREETING = auto()
    EHLO = auto()
    STARTTLS = auto()
    LOGIN = auto()
    SENDER = auto()
    RECIPIENT = auto()
    DATA = auto()
    MESSAGE = auto()

    @property
    def word(self) -> Word:
        return Word("mail_stage", self.value)


_ABOUT_ONE_MAIL = (Stage.RECIPIENT, Stage.DATA, Stage.MESSAGE)
_CLOSING = 421
_OUT_OF_STEP = (502, 503)  # The command is unknown or out of order, which no recipient can cause.

# Many servers hold back a refusal of the sender until a recipient is named, or the message is in.
_SENDER_CODES = (530, 534, 535, 538)
_SENDER_ENHANCED_CODES = ("5.1.7", "5.1.8", "5.7.0", "5.7.8", "5.7.9", "5.7.11", "5.7.27", "5.7.57", "5.7.60")
_SENDER_WORDS = (
    "relay access denied",
    "relay not permitted",
    "relaying denied",
    "relaying not allowed",
    "unable to relay",
    "not permitted to relay",
    "sender address rejected",
    "sender verify failed",
    "sender rejected",
    "client host rejected",
    "helo command rejected",
    "authentication required",
    "authentication is required",
    "not authenticated",
    "address is not verified",
    "verified sender identity",
    "sending limit exceeded",
    "sending quota exceeded",
)


def refusal(stage: Stage, code: int, answer: bytes) -> MailError:
    """The server's own words are left out, since they echo addresses and may echo a login."""
    if not 400 <= code <= 599:
        return ServerUnavailable(say("mail_answer_out_of_place", stage=stage.word))
    text = " ".join(answer.decode("ascii", "replace").lower().split())
    found = re.match(r"[45]\.\d{1,3}\.\d{1,3}(?= |$)", text)
    enhanced_code = found[0] if found else ""
    codes = f"{code} {enhanced_code}".strip()
    answered = say("mail_answered", codes=codes, stage=stage.word)

    if code == _CLOSING or stage == Stage.STARTTLS:
        return ServerUnavailable(answered)
    if code < 500:
        if stage in _ABOUT_ONE_MAIL:
            return TryLater(answered)
        return ServerUnavailable(answered)
    for words in _SENDER_WORDS:
        if words in text:
            return SenderRefused(say("mail_sender_refused_in_words", answered=answered, words=words))
    if stage not in _ABOUT_ONE_MAIL or code in _SENDER_CODES or enhanced_code in _SENDER_ENHANCED_CODES:
        return SenderRefused(say("mail_sender_refused", answered=answered))
    if code in _OUT_OF_STEP:
        return ServerUnavailable(answered)
    return RecipientRefused(answered)
