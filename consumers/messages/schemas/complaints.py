"""A complaint and the steps that follow it."""

from typing import Literal

from consumers.messages import fields as f
from consumers.messages.schemas.base import Data, Letter
from domain.events import complaints, facts


class WithText(Data):
    text: f.LongText | None = None


class ComplaintFiled(WithText, Letter, fact=complaints.ComplaintFiled):
    """The customer complained."""

    about: Literal["invoice", "suspension", "other"]
    complete: bool = True
    invoice: f.Name | None = None
    disputed_amount: f.Money | None = None


class ComplaintSupplemented(WithText, fact=complaints.ComplaintSupplemented):
    """More information for a complaint. Without `channel`, `date` is the day it was received."""

    complaint: f.Name
    channel: facts.Channel = "in_person"


class ComplaintAnswered(WithText, fact=complaints.ComplaintAnswered):
    """The supplier decided a complaint."""

    complaint: f.Name
    upheld: bool


class ComplaintReferred(Data, fact=complaints.ComplaintReferred):
    """A complaint was handed to the regulator."""

    complaint: f.Name
