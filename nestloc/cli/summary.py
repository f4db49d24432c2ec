"""A result in a planner's words."""

from nestloc.cli.terminal import print_table, say
from nestloc.output import docks
from nestloc.output.facts import Facts
from nestloc.output.failures import failure_model_in_words, unavoidable_in_words
from nestloc.output.wording import count, percent, span_of_years, verdict, with_currency
from nestloc.problem.candidates import Candidates

_NESTS_LISTED = 40
_FULL = 0.95


def print_summary(facts: Facts) -> None:
    instance, result, currency = facts.instance, facts.result, facts.report.currency
    say(f"{count(len(result.nests), 'nest')} for {count(len(instance.points), 'point')}")
    _print_nests(facts)
    if isinstance(instance.sites, Candidates) and facts.purchases:
        _print_shopping_list(facts)

    horizon = f" over {span_of_years(instance.options.years)}"
    say("\nExpected cost" + ("" if instance.stated_by_costs else horizon))
    parts = facts.cost_parts | {"Total": result.total_cost}
    print_table(["", ""], [[f"  {name}", _exact(facts, amount)] for name, amount in parts.items()])
    _print_saving(facts)

    say(f"\nPoints with a backup nest: {percent(float((facts.backups > 0).mean()))}")
    say(f"{facts.words.unserved}: {percent(facts.crew_share)}")

    if instance.fails_together:
        say(failure_model_in_words(instance))
        say(unavoidable_in_words(instance, result.costs.manual, currency))
    if instance.airspace is not None:
        from nestloc.output.no_fly import in_words

        say("\n".join(in_words(instance, facts.plan)))
    for note in facts.terrain_notes:
        say(note)
    if len(facts.crews_alone):
        say(f"Points left to {facts.words.fallback} alone: {len(facts.crews_alone):,}")
    for note in facts.dock_notes:
        say(note)
    if instance.capacity_hours is not None:
        full = _FULL * (1 - (instance.options.headroom or 0))
        say(f"Nests at over {100 * full:.4g}% of their capacity: {(facts.load > full).sum():,}")
        _print_daily(facts)

    say(f"\n{verdict(result, currency)}")
    if result.method != "evaluate":
        proof = (
            ""
            if result.gap is None
            else f"lower bound {_exact(facts, result.lower_bound or 0)}, gap {result.gap:.4%}, "
        )
        # The exact method is nestloc's own search. It records the solver that it would call, and mostly never does.
        solver = f" on {result.solver}" if result.solver and result.method != "exact" else ""
        say(f"Status {result.status}: {proof}{result.seconds:.2f} s ({result.method}{solver})")


def _exact(facts: Facts, amount: float) -> str:
    return with_currency(f"{amount:,.2f}", facts.report.currency)


def _print_saving(facts: Facts) -> None:
    if (saving := facts.appraisal.saving) is not None and facts.result.nests:
        side = "more" if saving < 0 else "less"
        say(f"That is {facts.money(abs(saving))} {side} than {facts.words.alone.lower()}.")


def _print_daily(facts: Facts) -> None:
    if (daily := facts.daily) is None:
        return
    say()
    if isinstance(daily, str):
        say(daily)
        return
    rows = [
        ["  Average day", facts.money(facts.result.total_cost), "", percent(facts.crew_share)],
        ["  Day by day", facts.money(daily.mean_cost), facts.money(daily.std_error), percent(daily.crew_share)],
    ]
    print_table(["Under capacity", "Cost", "Standard error", "Visits by crews"], rows)
    if advice := facts.headroom_advice:
        say(advice)


def _print_nests(facts: Facts) -> None:
    instance, ids = facts.instance, facts.result.nests
    more = len(ids) - _NESTS_LISTED
    nests = [instance.sites.index[id_] for id_ in ids[:_NESTS_LISTED]]
    names = [_printable(instance.sites.names[j]) for j in nests] if instance.sites.names else []
    if not ids or not (any(names) or docks.shows_reach(instance)):
        say("Nests: " + (", ".join(ids[:_NESTS_LISTED]) or "none") + (f" and {more:,} more" if more > 0 else ""))
        return
    columns = {"  Nest": [f"  {instance.sites.ids[j]}" for j in nests]}
    if any(names):
        columns["Name"] = names
    if instance.places.types is not None:
        columns["Type"] = [docks.type_label(instance, j) or "" for j in nests]
    text_columns = len(columns)
    if docks.shows_reach(instance):
        columns["Reach"] = [docks.reach_in_words(instance.reach_km[j]) for j in nests]
    say()
    print_table(list(columns), list(zip(*columns.values(), strict=True)), text_columns)
    if more > 0:
        say(f"  and {more:,} more")
    if shared := [f"{instance.places.sites.ids[site]} ({len(there)})" for site, there in facts.shared_sites.items()]:
        rest = f" and {len(shared) - _NESTS_LISTED:,} more" if len(shared) > _NESTS_LISTED else ""
        say(f"Sites with several nests: {', '.join(shared[:_NESTS_LISTED])}{rest}")


def _printable(name: str) -> str:
    """On one line, and with nothing that a terminal would take for a command."""
    return "".join(filter(str.isprintable, " ".join(name.split())))


def _print_shopping_list(facts: Facts) -> None:
    say("\nShopping list, with installation and upkeep over the horizon")
    rows = [
        [
            f"  {line.label(facts.instance)}",
            f"{line.nests:,}",
            _exact(facts, line.cost / line.nests),
            _exact(facts, line.cost),
        ]
        for line in facts.purchases
    ]
    print_table(["  Type", "Nests", "Each", "Cost"], rows)
