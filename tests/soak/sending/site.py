"""One store with its mail server and its folder of batches, and the product's processes on them."""

import os
import subprocess
import sys
import time

import ugovor
from tests.soak.database import Database
from tests.soak.sending import folders
from tests.support import servers
from tests.support.mail import SmtpServer
from tests.support.office import SUPPLIER

LOCK_SECONDS = 2
PROCESS_SECONDS = 90
_SETTINGS = {"UGOVOR_LOCK_SECONDS": str(LOCK_SECONDS), "UGOVOR_SMTP_TIMEOUT": "2"}


class Process(subprocess.Popen):
    def __init__(self, arguments, env, name):
        self.output = name.with_suffix(".out")
        self.log = name.with_suffix(".log")
        self.started_at = time.monotonic()
        with self.output.open("w") as output, self.log.open("w") as errors:
            super().__init__([sys.executable, "-m", "ugovor", *arguments], env=env, stdout=output, stderr=errors)

    @property
    def seconds(self):
        return time.monotonic() - self.started_at

    def wait_for(self, condition):
        """False when the process has ended first."""
        while self.poll() is None:
            if condition():
                return True
            if self.seconds > PROCESS_SECONDS:
                sys.exit(f"FAILED: stalled for {PROCESS_SECONDS} s; see {self.log}")
            time.sleep(0.002)
        return False

    def finish(self):
        self.wait_for(lambda: False)
        return self.returncode


class Site:
    def __init__(self, store, folder, stack):
        folder.mkdir()
        self.folder = folder
        self.out = folder / "outgoing"
        self.out.mkdir()
        self.postgres = None
        url = own_url = f"sqlite:///{folder}/ugovor.db"
        if store == "postgres":
            server = stack.enter_context(servers.Postgres())
            server.skip_syncing()
            self.postgres = Database(server, folder)
            url = self.postgres.url
            own_url = f"{url}&application_name=soak"  # So that it is spared when connections are cut.
        self.service = stack.enter_context(ugovor.connect(own_url))
        self.mail = stack.enter_context(SmtpServer())
        places = {"UGOVOR_DATABASE_URL": url, "UGOVOR_SMTP_URL": self.mail.url, "UGOVOR_SEND_FOLDER": str(self.out)}
        self._env = os.environ | SUPPLIER | _SETTINGS | places
        self.processes = []
        self.complaints = []
        stack.callback(self._kill_all)

    def start(self, *arguments):
        name = self.folder / f"{len(self.processes):03}-{arguments[0]}"
        self.processes.append(Process(map(str, arguments), self._env, name))
        return self.processes[-1]

    def start_sending(self, on):
        return self.start("send", "--on", on, "--since", "2016-01-01", "--force")

    def require_success(self, process, statuses=(0,)):
        if process.finish() not in statuses:
            self.complaints.append(f"{process.log.stem} met no fault, and exited with {process.returncode}")

    def ingest(self, messages):
        problems = self.service.ingest(list(messages)).problems
        assert not problems, problems

    def unfinished_folders(self):
        return {name for name in os.listdir(self.out) if not folders.BATCH_NAME.fullmatch(name)}

    def check_folders(self):
        """It must hold at any moment, so it is checked after each fault."""
        named = [each for each in self.out.iterdir() if folders.BATCH_NAME.fullmatch(each.name)]
        documents = {batch.name: batch.documents for batch in self.service.batches(closed=True)}
        for folder in named:
            if folder.name not in documents:
                self.complaints.append(f"the store does not know the folder {folder.name}")
            elif not folders.is_whole(folder, documents[folder.name]):
                self.complaints.append(f"the folder {folder.name} is not whole")

    def _kill_all(self):
        for process in self.processes:
            process.kill()
            process.wait()
