"""Effective samples a second on seirs_sei's posterior in Greater Accra."""

from argparse import Namespace
from dataclasses import replace

from benchmarks.contest import PEERS, contenders
from benchmarks.markdown import say, verdict
from benchmarks.peer_samplers import BATCH, EMCEE, PINTS, race, share_of_days
from benchmarks.task import accra, first_years, posterior_task, reference
from malariafit.model.prior import Prior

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
    whole = accra()
    lead = race(whole, EMCEE | PINTS, entry.cpu_seconds, options.seconds)
    say(f"Target, {TARGET} times the best peer: {verdict(lead >= TARGET)} ({lead:,.0f} times).")
    say("A smaller problem, which every peer can finish: the first five years, with fixed rates.")
    fixed = {name: Prior(value=each.default) for name, each in whole.model.parameters.items()}
    small = replace(whole, place=first_years(), priors=fixed)
    seconds = entry.cpu_seconds * share_of_days(small, whole)
    say(f"The lead is {race(small, EMCEE | PINTS, seconds, options.seconds):,.0f} times.")
