"""Payments, readings and a few bad messages, sent at a steady pace while the days go by."""

import json
import threading
from datetime import date, timedelta

import confluent_kafka

from tests.support import world

CONTRACTS = [f"C-{number:05}" for number in range(20)]
PAUSE_SECONDS = 0.4
_FIRST_READING = date(2016, 3, 31)
_LAST_DAY = date(2022, 12, 1)


class Traffic:
    def __init__(self, kafka, random):
        self._kafka = kafka
        self._random = random
        self._producer = confluent_kafka.Producer({"bootstrap.servers": kafka.address, "linger.ms": 0})
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._keep_sending, daemon=True)
        self.day = _FIRST_READING
        self.sent = []
        self.bad_origins = set()
        self.ends = {}  # By topic and partition, the offset after the last record that the broker confirmed.

    def send_contracts(self):
        for message in [*world.tariffs(), *world.portfolio(len(CONTRACTS))]:
            self._send("crm", message)
        for number in range(len(CONTRACTS)):
            self._send("meter", self._reading(number))
        self._flush()

    def start(self):
        self._thread.start()

    def stop(self):
        self._stop.set()
        if self.is_flowing:
            self._thread.join()
        self._producer.close()

    @property
    def is_flowing(self):
        return self._thread.is_alive()

    def _keep_sending(self):
        while not self._stop.wait(PAUSE_SECONDS):
            self.day = min(self.day + timedelta(1), _LAST_DAY)
            self._send("payments", world.paid(self.day, "1", self._random.choice(CONTRACTS)))
            if self._random.random() < 0.3:
                self._send("meter", self._reading(self._random.randrange(len(CONTRACTS))))
            if self._random.random() < 0.3:  # Its rejection is work for the outbox, also between billing runs.
                self._send("crm", world.message("no.such_type", self._random.choice(CONTRACTS), self.day))
            self._flush()

    def _reading(self, number):
        days = (self.day - _FIRST_READING).days
        return world.read(self.day, 7 * days, 3 * days, point=f"02{number:08}")

    def _send(self, topic, message):
        def confirmed(error, record):
            assert error is None, error
            self.sent.append(message)
            self.ends = {**self.ends, (record.topic(), record.partition()): record.offset() + 1}
            if message["type"] == "no.such_type":
                self.bad_origins.add(f"kafka:{record.topic()}/{record.partition()}@{record.offset()}")

        value = json.dumps(message)
        self._producer.produce(f"{self._kafka.name}.{topic}", value, message["subject"], on_delivery=confirmed)

    def _flush(self):
        assert self._producer.flush(30) == 0
