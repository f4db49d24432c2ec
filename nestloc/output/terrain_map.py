"""What terrain.js is given: the relief, the ground that each nest covers, and the hidden pairs."""

import base64
import io
from typing import Any

from matplotlib.image import imsave

from nestloc.output.facts import Facts
from nestloc.output.relief import covered_ground, relief
from nestloc.output.scene import on_map
from nestloc.output.terrain import hidden_pairs, profiles
from nestloc.problem.instance import Instance


def terrain_map(instance: Instance, facts: Facts | None = None) -> dict[str, Any]:
    """The members that terrain adds to a map. With no plan, `facts` is None."""
    places, picture = instance.places, io.BytesIO()
    assert instance.points.coords is not None and instance.sites.coords is not None
    pixels, low, high = relief(places, mercator=True)
    imsave(picture, pixels, format="png")
    covered = [] if facts is None else covered_ground(instance, facts.plan.is_open)
    pairs, _ = hidden_pairs(instance, {}) if facts is None else facts.hidden_pairs
    points, nests = [pair.point for pair in pairs], [pair.nest for pair in pairs]
    return {
        "terrain": {
            "relief": "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode(),
            "corners": [low.tolist(), high.tolist()],
            "covered": [[ring.round(5).tolist() for ring in rings] for rings in covered],
        },
        "pairs": {
            "point": points,
            "to": on_map(places, instance.points.coords[points]).round(6).tolist(),
            "from": on_map(places, instance.sites.coords[nests]).round(6).tolist(),
            "label": [pair.label for pair in pairs],
            "km": [round(pair.km, 2) for pair in pairs],
            "mast": [pair.mast_in_words for pair in pairs],
            "profile": profiles(instance, pairs),
        },
    }
