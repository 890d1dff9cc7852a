"""Every command. Importing this loads the whole service."""

from ugovor.cli.commands import (
    assess,
    audit,
    books,
    contracts,
    customers,
    demo,
    inbox,
    ingest,
    kafka,
    parameters,
    portfolio,
    sending,
    serving,
    suspensions,
)

# In the order of the help.
SUBJECTS = [
    demo.commands,
    ingest.commands,
    contracts.commands,
    portfolio.commands,
    sending.commands,
    books.commands,
    audit.commands,
    customers.commands,
    kafka.commands,
    serving.commands,
    inbox.commands,
    suspensions.commands,
    parameters.commands,
    assess.commands,
]
