"""Lived-in portfolios side by side: against the yardstick, by age, against spotless ones, with curves, on a cluster."""

import statistics
from contextlib import ExitStack, contextmanager

from tests.benchmarks import baseline, lived_in
from tests.benchmarks.releases import YARDSTICK, History, Running, two_at_a_time
from tests.support import dask, servers

INGEST_DAYS = (6, 7, 8, 9, 10)  # Of December 2026. On each, every home has a message. The first is not timed.
KAFKA_DAYS = (11, 12, 13, 14)


def _histories(homes):
    return {
        "ten years": History(homes, 10),
        f"ten years, {YARDSTICK}": History(homes, 10, is_yardstick=True),
        "ten years, spotless": History(homes, 10, is_spotless=True),
        "two years": History(homes, 2),
        f"two years, {YARDSTICK}": History(homes, 2, is_yardstick=True),
    }


@contextmanager
def _running(releases, histories, new_url):
    """A runner for each, on an empty store."""
    releases.make(histories.values())
    with ExitStack() as stack:
        yield {name: stack.enter_context(releases.runner(each, new_url())) for name, each in histories.items()}


def _in_turns(runners, calls):
    """Each one's answers. They take turns, so that the machine's moods hit all alike."""
    answers = {name: [] for name in runners}
    for call in calls:
        for name, runner in runners.items():
            answers[name].append(runner.call(*call))
    return answers


def _mean(answers, figure="seconds"):
    return statistics.mean(each[figure] for each in answers)


def _months(runners, homes):
    """Loads the stores and bills them. Yields a report on each, and returns each one's measured runs."""
    loaded = two_at_a_time(Running.load, runners.values())
    for name, each in zip(runners, loaded, strict=True):
        yield f"{name}: {homes:,} homes, {each['troubled']:.0%} have had a trouble, {each['events']:,} events"
    first = _in_turns(runners, [["month"]])
    for runner in runners.values():
        runner.call("analyze")  # For the tables that the first run has filled.
    runs = _in_turns(runners, [["month"]] * len(lived_in.MEASURED))
    for name, months in runs.items():
        seconds = _mean(months)
        yield (
            f"{name}: {homes / seconds:,.0f} contracts/s; {1e6 * seconds / homes:,.0f} µs a contract, "
            f"{1e6 * _mean(months, 'locked') / homes:,.0f} of them under the log's lock"
        )
        each_month = " ".join(f"{each['seconds']:.2f}" for each in months)
        yield (
            f"    first run {_mean(first[name]):.2f} s, then {each_month}; "
            f"{_mean(months, 'issued'):,.0f} invoices a month, {months[-1]['unbilled']} contracts not billed in full"
        )
    return runs


def _billing(runners, releases, new_url):
    yield f"{YARDSTICK} knows no payment plans: its homes pay in the same parts, without the agreement"
    runs = yield from _months(runners, releases.homes)
    cost = {name: _mean(months) for name, months in runs.items()}
    for age in ("ten years", "two years"):
        yield f"the monthly run at {age}: {cost[f'{age}, {YARDSTICK}'] / cost[age]:.2f} times the speed of {YARDSTICK}"
    yield f"ten years against two: {cost['ten years'] / cost['two years']:.2f} times the cost"
    yield f"ten years against spotless ones: {cost['ten years'] / cost['ten years, spotless']:.2f} times the cost"
    for age in ("ten years", "two years"):
        yield from _nothing_to_bill(runners[age], cost[age], f"at {age}")
    if runners["ten years"].url.startswith("postgres"):
        with releases.runner(History(releases.homes, 10), new_url()) as fresh:
            fresh.load(analyze=False)
            first = fresh.call("month")
            second = fresh.call("month")
            yield f"at ten years, before any ANALYZE: first run {first['seconds']:.2f} s, then {second['seconds']:.2f}"
            yield from _nothing_to_bill(fresh, cost["ten years"], "before any ANALYZE")
            if tables := fresh.call("analyzed_tables"):
                yield f"    but {tables} tables were analyzed meanwhile"


def _nothing_to_bill(runner, monthly_seconds, label):
    """Only after the monthly runs, since it could do some of their work."""
    for days_later, when in ((1, "after the payments"), (2, "a day later")):
        run = runner.call("bill_again", days_later)
        yield (
            f"nothing to bill {label}, {when}: {run['seconds'] / monthly_seconds:.1%} of a monthly run "
            f"({1000 * run['seconds']:,.0f} ms, looked at {run['looked_at']:,}, issued {run['issued']:,})"
        )


def _intake(runners, homes, new_url, folder):
    library = baseline.measure(new_url())
    usual = library["baseline"]
    yield f"the library: baseline {usual:,.0f} messages/s, ceiling {library['ceiling']:,.0f} events/s"
    for age in ("ten years", "two years"):
        pair = {"ours": runners[age], "theirs": runners[f"{age}, {YARDSTICK}"]}
        rounds = _in_turns(pair, [["ingest", day] for day in INGEST_DAYS])
        ours, theirs = (homes / statistics.median(each[1:]) for each in rounds.values())
        yield (
            f"ingest at {age}: {ours:,.0f} messages/s, {ours / theirs:.2f} times {YARDSTICK} ({theirs:,.0f}), "
            f"{ours / usual:.1f} times the baseline, {ours / library['ceiling']:.0%} of the ceiling"
        )
        rounds = _from_kafka(pair, folder)
        for figure, place in (("logged", "the log"), ("viewed", "the views")):
            ours, theirs = (homes / statistics.median(x[figure] for x in each) for each in rounds.values())
            yield (
                f"Kafka into {place} at {age}: {ours:,.0f} messages/s, "
                f"{ours / theirs:.2f} times {YARDSTICK} ({theirs:,.0f}), {ours / usual:.1f} times the baseline"
            )


def _from_kafka(runners, folder):
    """A round that is not timed forms the group and brings the views up to date."""

    def warm_up(runner):
        runner.call("start_consuming", address, str(folder / "log"))
        runner.call("consume", KAFKA_DAYS[0])

    with servers.broker() as address:
        two_at_a_time(warm_up, runners.values())
        rounds = _in_turns(runners, [["consume", day] for day in KAFKA_DAYS[1:]])
        _in_turns(runners, [["stop_consuming"]])
    return rounds


def side_by_side(new_url, releases, folder):
    """Six monthly runs and runs with nothing to bill. Then ingest and Kafka, on the same stores."""
    with _running(releases, _histories(releases.homes), new_url) as runners:
        yield from _billing(runners, releases, new_url)
        yield from _intake(runners, releases.homes, new_url, folder)


def billing(new_url, releases, folder):
    """The first half of `side_by_side`."""
    with _running(releases, _histories(releases.homes), new_url) as runners:
        yield from _billing(runners, releases, new_url)


def yardstick(new_url, releases, folder):
    """Only makes the yardstick's histories, which take longest. It is of use with `--keep`."""
    releases.make([each for each in _histories(releases.homes).values() if each.is_yardstick])
    yield "its histories are made"


def curves(new_url, releases, folder):
    """A quarter of the homes at three years, with a curve for every day against none."""
    homes = max(releases.homes // 4, 1)
    histories = {"with curves": History(homes, 3, has_curves=True), "without": History(homes, 3)}
    with _running(releases, histories, new_url) as runners:
        runs = yield from _months(runners, homes)
        yield f"the monthly run: {_mean(runs['with curves']) / _mean(runs['without']):.2f} times the cost without"
        yield f"making and ingesting curves: {_mean(runs['with curves'], 'messages_a_second'):,.0f} messages/s"
        for work in ("rebuild", "show"):
            with_them, without = map(statistics.median, _in_turns(runners, [[work]] * 3).values())
            yield f"{work}: {with_them / without:.2f} times the cost without"


def cluster(new_url, releases, folder):
    """At two years: two Dask workers against two local ones."""
    history = History(releases.homes, 2)
    url = new_url()
    if url.startswith("postgres"):
        releases.make([history])
        with (
            dask.cluster(url, 2) as started,
            releases.runner(history, url, UGOVOR_CLUSTER=started.address) as helped,
            releases.runner(history, new_url(), UGOVOR_WORKERS="2") as alone,
        ):
            runs = yield from _months({"Dask": helped, "local pool": alone}, releases.homes)
        ratio = _mean(runs["Dask"]) / _mean(runs["local pool"])
        yield f"two Dask workers: {ratio:.2f} times the time of the local pool"
