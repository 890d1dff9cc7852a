"""Which page answers a duty or a finding."""

import re

from ugovor.console.links import link

# By the code of a duty or a finding: the type of message that answers it, and the field that takes its `about`.
_FORMS = {
    "reminder": ("reminder.sent", ""),
    "resumption": ("supply.resumed", ""),
    "suspension_withdrawal": ("suspension.withdrawn", ""),
    "limitation": ("enforcement.started", ""),
    "refund": ("refund.paid", ""),
    "complaint_answer": ("complaint.answered", "complaint"),
    "regulator_referral": ("complaint.referred", "complaint"),
    "data_change_confirmation": ("customer.change_confirmed", "change"),
    "opening_reading_missing": ("meter.read", ""),
    "final_reading_missing": ("meter.read", "date"),
    "tariff_change_reading_missing": ("meter.read", ""),
    "export_reading_missing": ("meter.read", ""),
    "peak_missing": ("meter.read", ""),
    "peak_model_required": ("tariff_model.changed", ""),
    "metering_point_overlap": ("termination.requested", ""),
    "suspension_without_debt": ("supply.resumed", ""),
    "suspension_without_reminder": ("supply.resumed", ""),
    "suspension_too_early": ("supply.resumed", ""),
    "suspension_despite_complaint": ("supply.resumed", ""),
    "suspension_while_protected": ("supply.resumed", ""),
    "rate_lacks_model": ("rate.published", ""),
    "rate_missing": ("rate.published", ""),
}
_MENDED_BY_CORRECTING = re.compile(
    "reading_.*|export_regressed|payment_before_handover|usage_not_counted|.*_(unmatched|consent|deductible|early|soon)"
)


def answer_link(contract_id: str, code: str, about: str) -> str | None:
    if code in ("monthly_invoice", "settlement"):
        return link("/billing", contract=contract_id)
    if code == "reports_conflict":
        return link("/take-back", contract=contract_id, id=about.rpartition(" ")[2])
    is_about_a_day = re.fullmatch(r"\d{4}-\d\d-\d\d", about)
    is_about_a_reading = code == "export_reading_missing" and not is_about_a_day
    is_a_mistake = code not in _FORMS and _MENDED_BY_CORRECTING.fullmatch(code)
    if is_about_a_reading or is_a_mistake:
        return link("/correct", contract=contract_id, id=about)
    if code not in _FORMS:
        return None
    if about.startswith("price list"):
        return link("/record", contract=contract_id, type="price_change.published")
    kind, field = _FORMS[code]
    given = {}
    if field:
        given[field] = about
    elif kind == "meter.read":
        given["date"] = "-"  # A missing reading is never today's, so its day is left for the clerk to give.
    return link("/record", contract=contract_id, type=kind, **given)
