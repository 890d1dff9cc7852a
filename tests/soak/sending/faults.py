"""Sending runs under faults. Each meets one of the mail server's, and one of its own process or its store."""

import signal
import threading
import time
from contextlib import contextmanager
from itertools import cycle, product
from typing import NamedTuple

from tests.soak.sending.homes import late_payments
from tests.soak.sending.site import LOCK_SECONDS

AT_A_MESSAGE = "as the server takes a message"
AT_A_FOLDER = "while a folder is written"
AT_RANDOM = "at a random moment"
MAIL_FAULTS = [
    *product(["451 4.3.0 Later"], ["MAIL", "RCPT", "MESSAGE"]),
    *product(["550 5.1.1 No such user <{address}>"], ["RCPT"]),
    *product(["554 5.7.1 Refused"], ["MAIL", "MESSAGE"]),
    *product(["cut"], ["GREETING", "RCPT", "DATA", "MESSAGE", "KEPT"]),
    *product(["stall"], ["MESSAGE", "KEPT"]),
]


class Strike(NamedTuple):
    mails: range  # The places in the server's list of those that it took meanwhile.
    may_repeat: int  # One for each fault that can leave an e-mail in doubt.


class Faults:
    def __init__(self, site, homes, clerk, random, counts):
        self._site = site
        self._homes = homes
        self._clerk = clerk
        self._random = random
        self._counts = counts
        self._own_faults = self._shuffled_own_faults()
        self._mail_faults = cycle(random.sample(MAIL_FAULTS, len(MAIL_FAULTS)))
        self._in_doubt = 0
        self.strikes = []

    def _shuffled_own_faults(self):
        faults = list(product([self._kill, self._freeze], [AT_A_MESSAGE, AT_A_FOLDER, AT_RANDOM]))
        faults += [(self._start_another, AT_RANDOM), (self._pay, AT_A_MESSAGE)]
        if self._site.postgres:
            faults += product([self._cut_connections], [AT_A_MESSAGE, AT_A_FOLDER])
        self._random.shuffle(faults)
        return faults

    def strike_a_run(self, on):
        """True when it may have left something owed."""
        site = self._site
        first_mail = len(site.mail.received)
        first_process = len(site.processes)
        self._in_doubt = 0
        fault, moment = self._own_faults.pop(0)
        self._own_faults.append((fault, moment))
        with self._mail_fault():
            run = site.start_sending(on)
            if self._stop_at(run, moment):
                self._counts[f"{fault(run, on)} {moment}"] += 1
            run.finish()
        self.strikes.append(Strike(range(first_mail, len(site.mail.received)), self._in_doubt))
        site.check_folders()
        return all(each.returncode for each in site.processes[first_process:] if "send" in each.args)

    @contextmanager
    def _mail_fault(self):
        mail = self._site.mail
        what, stage = next(self._mail_faults)
        after = 0 if stage == "GREETING" else self._random.randrange(3)
        reached_before = mail.stages.count(stage)
        if what == "cut":
            mail.cut(stage, after=after, times=1)
        elif what == "stall":
            mail.stall(stage, after=after, times=1)
        else:  # Real servers quote an address, which must not reach a log.
            address = next(home.email for home in self._homes if home.email)
            mail.answer(stage, what.format(address=address), after=after, times=1)
        yield
        mail.behave()
        if mail.stages.count(stage) > reached_before + after:
            self._counts[f"mail server: {what.split()[0]} at {stage}"] += 1
            if stage == "KEPT":
                self._in_doubt += 1

    def _stop_at(self, run, moment):
        """Holds the run still, so that the fault meets it just there. False when the moment never came."""
        if moment == AT_A_MESSAGE:
            return self._stop_at_a_message(run)
        site = self._site
        if moment == AT_A_FOLDER:
            before = set(site.out.iterdir())
            has_begun = run.wait_for(lambda: set(site.out.iterdir()) - before)
            delay = self._random.uniform(0, 0.005)
        else:  # Until it greets the mail server, it mostly loads its code.
            connections = site.mail.connections
            has_begun = run.wait_for(lambda: site.mail.connections > connections)
            delay = self._random.uniform(0, 0.3)
        if has_begun:
            time.sleep(delay)
            run.send_signal(signal.SIGSTOP)
        return run.poll() is None

    def _stop_at_a_message(self, run):
        mail = self._site.mail
        wanted = len(mail.received) + self._random.randint(1, 3)
        has_stopped = threading.Event()

        def stop(_):
            if len(mail.received) == wanted:
                run.send_signal(signal.SIGSTOP)
                has_stopped.set()

        mail.on_message = stop
        has_come = run.wait_for(has_stopped.is_set)
        mail.on_message = None
        return has_come

    def _kill(self, run, _):
        run.kill()
        self._in_doubt += 1
        return "run killed"

    def _freeze(self, run, on):
        """On PostgreSQL another run takes its turn, and that one's batches are handed over before it wakes."""
        other = self._site.start_sending(on)
        time.sleep(LOCK_SECONDS + 1)
        if self._site.postgres:
            other.finish()
            self._clerk.hand_over_all(on)
            self._in_doubt += 1
        run.send_signal(signal.SIGCONT)
        other.finish()
        run.finish()
        if self._site.postgres and run.returncode == 0:
            return "run frozen after its work"
        return "run frozen"

    def _start_another(self, run, on):
        """The first waits for the second to load, in stops that are too short to cost its turn."""
        other = self._site.start_sending(on)
        while run.poll() is None:
            run.send_signal(signal.SIGSTOP)
            time.sleep(0.1)
            run.send_signal(signal.SIGCONT)
            time.sleep(0.02)
        other.finish()
        return "second run started"

    def _pay(self, run, on):
        run.send_signal(signal.SIGCONT)
        self._site.ingest(late_payments(self._homes, on, self._random))
        return "payments arrived"

    def _cut_connections(self, run, _):
        self._site.postgres.cut_connections()
        run.send_signal(signal.SIGCONT)
        self._in_doubt += 1
        return "database connections cut"
