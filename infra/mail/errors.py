"""Why a mail did not go. No text holds an e-mail address or a secret, so each may be logged."""

from infra.errors import UgovorError


class MailError(UgovorError):
    """The server is not known to have accepted the mail."""


class RecipientRefused(MailError):
    """This mail will never reach this recipient. Others may go."""


class TryLater(MailError):
    """This mail may be taken later. Others may go now."""


class ServerUnavailable(MailError):
    """No mail can go now. One whose answer was cut off may have been accepted."""


class SenderRefused(MailError):
    """No mail can go until the login or the sender is mended. It says nothing about the recipient."""
