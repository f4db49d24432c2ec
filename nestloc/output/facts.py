"""What the page, the spreadsheet and the GeoJSON say about a plan, worked out once."""

import datetime
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from nestloc.analysis.appraisal.appraisal import Appraisal
from nestloc.analysis.workload import WorkloadOptions
from nestloc.files import Sheet
from nestloc.messages import Message, as_labels, worded
from nestloc.output import docks
from nestloc.output.options import ReportOptions
from nestloc.output.tables import capacity_used, features_sheet, link_columns, nests_sheet, points_sheet
from nestloc.output.vocabulary import Vocabulary, vocabulary
from nestloc.output.wording import count, money, span_of_years
from nestloc.problem.arrays import Floats, Ints
from nestloc.problem.instance import Instance
from nestloc.problem.plan import NO_NEST, Plan, Service, crew_share, flown_ways, hours_per_day, service
from nestloc.problem.result import Result

if TYPE_CHECKING:
    from nestloc.analysis.daily import Daily
    from nestloc.output.no_fly import MappedZone
    from nestloc.output.terrain import HiddenPair


@dataclass(frozen=True, eq=False)
class Facts:
    """A result beside its instance."""

    instance: Instance
    result: Result
    workload: WorkloadOptions
    interrupted: bool = False
    """Whether the user has asked to stop since the search ended, and so must not be kept waiting."""
    report: ReportOptions = field(default_factory=ReportOptions)
    numbers: Mapping[str, int] | None = None
    """By id, the number that each nest is shown with. They may have holes. None is 1, 2, ... in the sites' order."""

    @cached_property
    def nest_numbers(self) -> dict[int, int]:
        """Every output numbers its nests from this. It is by site, for the open ones, in their order."""
        nests = np.flatnonzero(self.plan.is_open).tolist()
        if self.numbers is None:
            return {j: position + 1 for position, j in enumerate(nests)}
        return {j: self.numbers[self.instance.sites.ids[j]] for j in nests}

    @cached_property
    def nest_positions(self) -> dict[int, int]:
        """By site: the nest's place in the map's lists and in `nests`."""
        return {j: position for position, j in enumerate(self.nest_numbers)}

    @cached_property
    def nests_by_number(self) -> list[int]:
        return sorted(self.nest_numbers, key=self.nest_numbers.__getitem__)

    @property
    def is_searching(self) -> bool:
        """Whether this is only the best plan so far, as the page shows it during a search."""
        return self.result.stopped_by is None and self.result.method != "evaluate"

    @property
    def new_nests(self) -> int:
        return int((self.plan.is_open & ~self.instance.existing).sum())

    @property
    def title(self) -> str:
        return self.report.title or self.words.title

    @property
    def subtitle(self) -> str:
        size = f"{count(len(self.result.nests), 'nest')} for {count(len(self.instance.points), 'point')}"
        return size if self.instance.stated_by_costs else f"{size}, over {span_of_years(self.instance.options.years)}"

    @cached_property
    def date(self) -> str:
        """Today's."""
        today = datetime.date.today()
        return f"{today.day} {today:%B %Y}"

    def money(self, amount: float) -> str:
        return money(amount, self.report.currency)

    def best_known(self, points: Sequence[int], most: int) -> list[str]:
        """The labels of the first of these points, each once. Names go before bare ids."""
        names = self.instance.points.names
        named_first = sorted(points, key=lambda i: not names[i]) if names else points
        return list(dict.fromkeys(map(self.instance.points.label, named_first)))[:most]

    @cached_property
    def plan(self) -> Plan:
        return self.result.plan(self.instance)

    @cached_property
    def served(self) -> Service:
        return service(self.instance, self.plan)

    @cached_property
    def appraisal(self) -> Appraisal:
        return Appraisal(self.instance, self.plan, self.served, is_hurried=self.is_searching or self.interrupted)

    @cached_property
    def hours(self) -> Floats:
        """By site: hours a day."""
        return hours_per_day(self.instance, self.plan)

    @cached_property
    def backups(self) -> Ints:
        """By point: the nests of its chain after the first; -1 where it has none at all."""
        return (self.plan.chains != NO_NEST).sum(axis=1) - 1

    @cached_property
    def crews_alone(self) -> Ints:
        """The points that are left to crews, the dearest first."""
        points = np.flatnonzero(self.backups < 0)
        return points[np.argsort(-self.instance.crew_cost[points], kind="stable")]

    @cached_property
    def load(self) -> Floats:
        """By site: the share of its whole capacity that is used."""
        return capacity_used(self.instance, self.hours)

    @cached_property
    def daily(self) -> "Daily | str | None":
        """The plan day by day, or a sentence that says why it is left out. None without capacity."""
        if self.instance.capacity_hours is None:
            return None
        from nestloc.output.daily import quick_estimate

        return quick_estimate(self.instance, self.result, self.interrupted)

    @property
    def headroom_advice(self) -> Message | None:
        if self.daily is None or isinstance(self.daily, str):
            return None
        from nestloc.output.daily import headroom_advice

        return headroom_advice(self.instance, self.result, self.daily)

    @cached_property
    def ways(self) -> dict[tuple[int, int], Floats]:
        """By point and level, counted from 0: the positions from the nest to the point. It needs coordinates."""
        links = [(i, level) for i, level in np.argwhere(self.plan.chains != NO_NEST).tolist()]
        return dict(zip(links, flown_ways(self.instance, self.plan), strict=True))

    @cached_property
    def zones(self) -> "list[MappedZone]":
        """The no-fly zones that are in force near the places."""
        if self.instance.airspace is None:
            return []
        from nestloc.output.no_fly import shown_zones

        return shown_zones(self.instance, self.plan)

    @cached_property
    def nests(self) -> Sheet:
        return nests_sheet(self.instance, self.plan, self.hours, self.nest_numbers)

    @cached_property
    def points(self) -> Sheet:
        return points_sheet(self.instance, self.plan)

    @cached_property
    def features(self) -> Sheet | None:
        """None unless the points are pieces of lines and areas."""
        features = self.instance.places.features
        return None if features is None else features_sheet(self.instance, self.plan, features)

    @cached_property
    def warnings(self) -> list[str]:
        """Those of the input. The folders of its files are left out, as in `inputs_used`."""
        places, texts = self.instance.places, [worded(text, as_labels) for text in self.instance.warnings]
        sources = [table.source for table in places.provenance]
        sources += [source for files in (places.no_fly, places.terrain) if files is not None for source in files.source]
        for folder in sorted({source.removesuffix(Path(source).name) for source in sources}, key=len, reverse=True):
            texts = [re.sub(r"(?<!\S)" + re.escape(folder), "", text) for text in texts]
        return texts

    @cached_property
    def purchases(self) -> list[docks.Purchase]:
        return docks.shopping_list(self.instance, self.plan)

    @cached_property
    def shared_sites(self) -> dict[int, list[int]]:
        return docks.shared_sites(self.instance, self.plan)

    @cached_property
    def _link_columns(self) -> dict[str, NDArray[Any]]:
        return link_columns(self.instance, self.plan, self.served)

    def link(self, point: int, level: int) -> dict[str, Any]:
        """What the map files say of a link of a chain. Its level is counted from 0."""
        return {
            "point": self.instance.points.ids[point],
            "nest": self.instance.sites.ids[self.plan.chains[point, level]],
            "level": level + 1,
            "probability": round(float(self.served.probability[point, level]), 12),
        } | {header: of_links[point, level] for header, of_links in self._link_columns.items()}

    @cached_property
    def dock_notes(self) -> list[str]:
        """What batteries and a headroom mean for this plan."""
        notes = []
        if self.instance.drones.have_batteries:
            notes.append(docks.batteries_in_words(self.instance, self.plan, self.served))
        if headroom := self.instance.options.headroom:
            notes.append(docks.headroom_in_words(headroom))
        return notes

    @cached_property
    def hidden_pairs(self) -> "tuple[list[HiddenPair], int]":
        """Those that are shown, and how many there are. It needs terrain."""
        from nestloc.output.terrain import hidden_pairs

        return hidden_pairs(self.instance, self.nest_numbers)

    @property
    def terrain_notes(self) -> list[str]:
        """What the terrain hides, and what is not modelled. Empty without terrain."""
        if self.instance.sight is None:
            return []
        from nestloc.output.terrain import in_words

        return in_words(self.instance)

    @property
    def words(self) -> Vocabulary:
        return vocabulary(self.instance)

    @property
    def cost_parts(self) -> dict[str, float]:
        return self.words.cost_parts(self.result.costs)

    @cached_property
    def crew_share(self) -> float:
        """The share of all visits that crews make."""
        return crew_share(self.instance, self.served)

    def weakest_points(self, count: int) -> list[int]:
        """Of the points with a nest, those most likely to find all their nests down; among equals, the most visited."""
        chance = np.where(self.backups >= 0, self.served.crew_probability.round(12), 0.0)
        order = np.lexsort((-self.instance.visits, -chance))
        return [int(i) for i in order[:count] if chance[i] > 0]
