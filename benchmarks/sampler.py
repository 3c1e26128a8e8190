"""Effective samples a second on seirs_sei's posterior in Greater Accra."""

from argparse import Namespace

from benchmarks.contest import PEERS, contenders
from benchmarks.markdown import say, verdict
from benchmarks.peer_samplers import BATCH, EMCEE, PINTS, race
from benchmarks.task import accra, posterior_task, reference

TARGET = 10


def report(options: Namespace) -> None:
    task = posterior_task(8 * BATCH, free=False)
    exact = reference(task)
    entries = [contenders(peer, task, exact, BATCH)[0] for peer in PEERS]
    entry = min(entries, key=lambda each: each.cpu_seconds)
    say("## Sampler")
    say(
        f"seirs_sei on Greater Accra. The fastest peer solver for {BATCH} points at a time is "
        f"{entry.peer} ({entry.label}), at {entry.cpu_seconds * 1e6:,.0f} µs each."
    )
    lead = race(accra(), EMCEE | PINTS, entry.cpu_seconds, options.seconds)
    say(f"Target, {TARGET} times the best peer: {verdict(lead >= TARGET)} ({lead:,.0f} times).")
