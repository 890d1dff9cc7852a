"""The person who hands batches over or cancels them, and who remembers which it was."""

from tests.soak.sending import folders


class Clerk:
    def __init__(self, site, random, counts):
        self._site = site
        self._random = random
        self._counts = counts
        self.handed_over = []  # The folders, in order.
        self.cancelled = []

    def work_carelessly(self, on):
        for batch in self._waiting():
            choice = self._random.choices(["confirm", "kill", "cancel", "leave"], [2, 5, 2, 1])[0]
            if choice == "cancel":
                self._cancel(batch.name, on)
            elif choice != "leave":
                self._hand_over(batch.name, on, is_killed=choice == "kill")

    def hand_over_all(self, on):
        for batch in self._waiting():
            self._hand_over(batch.name, on, is_killed=False)

    def folders_of(self, way):
        return [folder for folder in self.handed_over if folder.name.startswith(way)]

    def requests(self):
        return [row for folder in self.folders_of("operator") for row in folders.requests(folder)]

    def _waiting(self):
        """A killed run may have left a batch whose folder gets its name only from the next."""
        return [batch for batch in self._site.service.batches() if (self._site.out / batch.name).is_dir()]

    def _cancel(self, name, on):
        self.cancelled.append(self._site.out / name)
        self._site.require_success(self._site.start("sent", name, "--on", on, "--cancel"))

    def _hand_over(self, name, on, is_killed):
        self.handed_over.append(self._site.out / name)
        if is_killed:
            self._kill_a_confirmation(name, on)
        if self._state(name) != "sent":
            # It exits with 1 when a document has become wrong.
            self._site.require_success(self._site.start("sent", name, "--on", on), statuses=(0, 1))

    def _kill_a_confirmation(self, name, on):
        """Within moments of its first commit, since until then it only loads its code."""
        delay = self._random.uniform(0, 0.04)
        process = self._site.start("sent", name, "--on", on)
        process.wait_for(lambda: self._state(name) != "open")
        moment = process.seconds + delay
        if process.wait_for(lambda: process.seconds > moment):
            process.kill()
            process.wait()
            self._counts[f"confirmation killed, its batch {self._state(name)}"] += 1

    def _state(self, name):
        return self._site.service.batch(name).state
