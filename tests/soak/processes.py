"""The product's processes, each with a log and a name in PostgreSQL of its own."""

import http.client
import signal
import socket
import subprocess
import sys
import threading
import time
from typing import NamedTuple

POLL_SECONDS = 0.25
ANSWER_SECONDS = 1.5


class Answer(NamedTuple):
    asked_at: float
    answered_at: float
    status: int | None  # None when there was no answer.
    body: str


class Process:
    def __init__(self, name, arguments, env, folder):
        self.name = name
        self.log = folder / f"{name}.log"
        self.is_frozen = False
        url = f"{env['UGOVOR_DATABASE_URL']}&application_name={name}"
        command = [sys.executable, "-m", "tests.soak.product", *arguments]
        with self.log.open("a") as log:
            self._popen = subprocess.Popen(command, env={**env, "UGOVOR_DATABASE_URL": url}, stdout=log, stderr=log)
        self.pid = self._popen.pid

    @property
    def exit_code(self):
        return self._popen.poll()

    @property
    def is_running(self):
        return self.exit_code is None

    def send(self, number):
        self._popen.send_signal(number)

    def freeze(self):
        self.send(signal.SIGSTOP)
        self.is_frozen = True

    def thaw(self):
        self.send(signal.SIGCONT)
        self.is_frozen = False

    def kill(self):
        self._popen.kill()
        self._popen.wait()


class Consumer(Process):
    """Its health is asked for all the time, by a thread of its own so that a silent consumer holds up no other."""

    def __init__(self, name, env, folder):
        # Bound and never listening: the consumer can take the port, but no soak that runs beside this one is given it.
        self._reserved = socket.socket()
        self._reserved.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self._reserved.bind(("127.0.0.1", 0))
        self._port = self._reserved.getsockname()[1]
        super().__init__(name, ["consume", "--port", str(self._port)], env, folder)
        self.answers = []
        self.healthy_at = time.monotonic()
        threading.Thread(target=self._keep_asking, daemon=True).start()

    def ask(self, path):
        asked_at = time.monotonic()
        connection = http.client.HTTPConnection("127.0.0.1", self._port, timeout=ANSWER_SECONDS)
        try:
            connection.request("GET", path)
            response = connection.getresponse()
            body = response.read().decode()
        except (OSError, http.client.HTTPException) as error:
            return Answer(asked_at, time.monotonic(), None, repr(error))
        finally:
            connection.close()
        return Answer(asked_at, time.monotonic(), response.status, body)

    def _keep_asking(self):
        with self._reserved:
            while self.is_running:
                answer = self.ask("/healthz")
                self.answers.append(answer)
                if answer.status == 200:
                    self.healthy_at = answer.asked_at
                time.sleep(POLL_SECONDS)


class Processes:
    def __init__(self, env, folder):
        self._env = env
        self._folder = folder
        self.started = []
        self.consumers = []  # Those that must keep running.
        self.leaving = []  # Consumers that were told to stop.

    def start(self, *arguments, **settings):
        process = Process(f"{arguments[0]}-{len(self.started)}", arguments, self._env | settings, self._folder)
        self.started.append(process)
        return process

    def start_consumer(self):
        consumer = Consumer(f"consume-{len(self.started)}", self._env, self._folder)
        self.started.append(consumer)
        self.consumers.append(consumer)
        return consumer

    def kill_consumer(self, consumer):
        self.consumers.remove(consumer)
        consumer.kill()

    def stop_consumer(self, consumer):
        self.consumers.remove(consumer)
        self.leaving.append(consumer)
        consumer.send(signal.SIGTERM)

    def running(self):
        return [each for each in self.started if each.is_running]

    def kill_all(self):
        for each in self.running():
            each.kill()
