"""What lies on the ground: lines and areas, no-fly zones and terrain."""

from html import escape

import numpy as np

from nestloc.output.facts import Facts
from nestloc.output.sections.markup import label, note, paragraph, priced, row, section, table, words
from nestloc.output.wording import money, percent

_FEATURES_SHOWN = 1000
_PAIRS_PRINTED = 20
"""The hidden pairs are there to be clicked. On paper they would fill dozens of pages."""


def features(facts: Facts) -> str:
    """The dearest first. A row leads to the piece that is most often left to crews."""
    cut_up = facts.instance.places.features
    if cut_up is None or facts.features is None:
        return ""
    records, rows = list(facts.features.records()), []
    by_weakness = np.lexsort((-facts.served.crew_probability, cut_up.of_point))
    weakest = by_weakness[np.searchsorted(cut_up.of_point, np.arange(len(cut_up)))]
    for k in sorted(range(len(cut_up)), key=lambda k: -records[k]["expected_cost"])[:_FEATURES_SHOWN]:
        record, sizes = records[k], {"km": cut_up.length_km[k], "km²": cut_up.area_km2[k]}
        figures = [
            ", ".join(f"{size:,.2f} {unit}" for unit, size in sizes.items() if size),
            f"{record['pieces']:,}",
            f"{record['pieces_with_no_backup']:,}",
            percent(record["crew_probability"]),
            money(record["expected_cost"]),
        ]
        rows.append(row(label(cut_up, k), figures, f'data-point="{weakest[k]}"'))
    header = ["Feature", "Size", "Pieces", "With no backup", "Visits by crews", priced(facts, "Flights and crews")]
    cut = f" These are the dearest {len(rows):,} of {len(cut_up):,}." if len(rows) < len(cut_up) else ""
    said = f"Each is cut into pieces of at most {cut_up.spacing:g} m, and a piece is served at its middle.{cut}"
    hint = paragraph("Click a row to find its weakest piece.", "note on-screen")
    return section("features", "Lines and areas", table(header, rows), note(said), hint)


def no_fly(facts: Facts) -> str:
    if facts.instance.airspace is None:
        return ""
    from nestloc.output.no_fly import in_words

    effect, caveat = in_words(facts.instance, facts.plan)
    rows = [
        row(escape(zone.label), [words(zone.kind), words(zone.ends), f"{points:,}", f"{sites:,}"], f'data-zone="{k}"')
        for k, (zone, _, points, sites) in enumerate(facts.zones)
    ]
    header = ["Zone near the places", "Kind", "End date, not applied", "Points inside", "Sites inside"]
    said = paragraph(effect.removeprefix("No-fly zones: ")) + paragraph(caveat, "warning")
    return section("no-fly", "No-fly zones", said, table(header, rows) if rows else "")


def terrain(facts: Facts) -> str:
    if facts.instance.sight is None:
        return ""
    (effect, caveat), (pairs, total) = facts.terrain_notes, facts.hidden_pairs
    content = [paragraph(effect), paragraph(caveat, "warning")]
    if pairs:
        rows = [
            row(
                label(facts.instance.points, pair.point),
                [words(pair.label), f"{pair.km:.2f}", pair.mast_in_words],
                f'data-pair="{k}"' + (' class="on-screen"' if k >= _PAIRS_PRINTED else ""),
            )
            for k, pair in enumerate(pairs)
        ]
        cut = f" These are the nearest {len(pairs):,} of {total:,}." if total > len(pairs) else ""
        content.append(table(["Point", "Hidden from", "km", "Mast needed"], rows))
        content.append(paragraph(f"Click a row to see the ground and the line of sight.{cut}", "note on-screen"))
    if len(pairs) > _PAIRS_PRINTED:
        content.append(paragraph(f"These are {_PAIRS_PRINTED} of {total:,}. The screen shows more.", "note on-paper"))
    return section("terrain", "Terrain", *content)
