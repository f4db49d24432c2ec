"""What a planner calls each option, each of its choices and each role of a column. The page and the report use these.

A name is a noun that fits "Set ... to 3" and "Drop ...". A line of help names no flag and no keyword.
"""

from typing import Any, NamedTuple


class Label(NamedTuple):
    name: str
    unit: str = ""
    help: str = ""


MONEY = "money"
"""Stands for the currency in a unit."""

# fmt: off
LABELS = {
    # The problem
    "radius": Label("Radius", "km", "How far a nest reaches, one way. Type inf for no limit."),
    "levels": Label("Most nests per point", "", "The first choice and its backups. If all are down, a crew goes."),
    "failure_prob": Label("Nest downtime", "share", "How often a nest is down: 0.2 or 20% is one day in five."),
    "max_nests": Label("Nest limit", "", "The most nests in the plan, with those that exist."),
    "budget": Label("Budget", MONEY, "The most that the nests may cost over the period, with their upkeep."),
    "years": Label("Planning period", "years", "All costs are added up over this time."),
    "lifetime": Label("Life of a nest", "years", "The price of a nest is spread over this time."),
    "purchase_cost": Label("Price of a nest", MONEY, "What it costs to buy one, with its drone."),
    "install_cost": Label("Installation cost", MONEY, "Paid once for each new nest."),
    "maintenance_cost": Label("Upkeep", f"{MONEY} a year", "For each nest, new or existing."),
    "salvage": Label("Resale value", MONEY, "What a nest is still worth at the end of its life."),
    "fixed_cost": Label("Whole cost of a nest", MONEY,
        "Over the whole period, in place of its price, installation, upkeep and resale value."),
    "flight_cost": Label("Flight cost", f"{MONEY} per km", "What a drone costs to fly."),
    "manual_cost": Label("Crew cost", f"{MONEY} per km", "What a crew costs on its way from the nearest depot."),
    "round_trip": Label("Return trips", "", "Pay for the way back too, for drones and for crews."),
    "min_levels": Label("Fewest nests per point", "", "0 lets crews serve a point alone, and 2 guarantees a backup."),
    "zone_failure_prob": Label("Shared downtime", "share",
        "How often all the nests of a failure zone are down together. If the sites name no zones, all are one."),
    "capacity_hours": Label("Capacity", "hours a day", "How long a nest can be busy on a day when it works."),
    "speed": Label("Drone speed", "km/h", "Turns distances into flying time."),
    "visit_minutes": Label("Length of a visit", "min", "The time that a drone spends at a point."),
    "headroom": Label("Headroom", "share", "Capacity to leave free, for the days when a neighbour is down."),
    "endurance": Label("Battery time", "min", "The time in the air on one charge, less the reserve."),
    "recharge": Label("Charging time", "min", "The time to put that much charge back."),
    "room": Label("Most nests per site", "", "Several nests at a site share its work, and back each other up."),
    "altitude": Label("Flight height", "m", "Above the ground. A zone that starts higher is no obstacle."),
    "clearance": Label("Distance from zones", "m", "How far drones and nests keep from every no-fly zone."),
    "mast": Label("Antenna height", "m", "Above the ground. A higher one sees over more hills."),
    "working_day": Label("Working day", "hours", "You are warned where a nest is busy for longer. No plan changes."),

    # The report
    "title": Label("Title", "", "The heading of the report and the other downloads."),
    "currency": Label("Currency", "", "A symbol or a code, such as EUR, to show with amounts. Nothing is converted."),

    # Reading the files
    "depot": Label("Depot position", "", "Where crews start from: longitude,latitude or x,y, or the word centre."),
    "format": Label("Textbook format", "", "Only for the benchmark files of the research literature."),
    "penalty": Label("Cost of lost demand", f"{MONEY} per unit", "Only for a city sheet, in place of its own figures."),
    "frequency": Label("Visit frequency", "",
        "For points that give none: 2/week for all, or school=2/day for a category."),
    "spacing": Label("Spacing", "m", "Lines and areas are cut into pieces of this size, and a log into such cells."),
    "events": Label("Log of events", "", "Each row of the points is one visit, with its date."),
    "date_order": Label("Order of dates", "", "Settles a date such as 03/04/2024."),
    "skip_bad_rows": Label("Skipping of bad rows", "", "Leave out and list the places that cannot be read."),
    "unit": Label("Unit of length", "", "Of x, y and your own distances, where the headers name none. Usually km."),
    "crs": Label("Coordinate system", "", "Where the files name none: wgs84, gcj02, bd09 or a code like EPSG:32633."),
    "column": Label("Column choices", "", "Filled in as you choose what each column holds, on the Data tab."),
    "sheet": Label("Workbook sheet", "", "The name of the sheet to read. For the sites alone, write sites=Roofs."),
    "encoding": Label("Text encoding", "", "If names look garbled: cp1251, say, or sites=cp1251 for the sites alone."),
    "decimal": Label("Decimal mark", "", "Settles a number such as 1,500."),
    "trust_coordinates": Label("Trust in coordinates", "", "Accept positions that look like a slip."),
    "layer": Label("Map layer", "", "The layer or KML folder to read. For the sites alone, write sites=Roofs."),
    "symmetric": Label("Two-way distances", "", "A distance that your file gives one way holds both ways."),
    "permit": Label("Permits", "", "The no-fly zones that you may enter, by name, id or kind."),
    "terrain_unit": Label("Unit of heights", "", "Of the terrain. Usually what each file says, or else metres."),

    # Weather records
    "max_wind": Label("Wind limit", "m/s", "No drone flies in wind or gusts above this."),
    "max_rain": Label("Rain limit", "mm/h", "No drone flies in rain above this."),
    "wind_unit": Label("Unit of wind", "", "Of the file's wind and gusts: m/s, km/h, mph or kn."),
    "rain_unit": Label("Unit of rain", "", "Of the file's rain: mm or in, and for a rate mm/h or in/h."),
    "station": Label("Weather stations", "", "The stations to use. Usually all."),
    "missing_value": Label("Codes for no reading", "", "What the file writes where it has none, such as 99.9."),
    "blank_rain": Label("Empty cells of rain", "", "Whether they mean a dry spell, or that nothing was measured."),
    "running_total": Label("Running total of rain", "", "The rain is added up, such as since midnight."),

    # The method
    "method": Label("Search method", "", "The automatic choice is the fastest, and proves how good its plan is."),
    "solver": Label("MILP solver", "", "The program that solves the model: highs, cbc or gurobi."),
    "formulation": Label("Formulation", "", "Which model the solver is given. Both have the same best plan."),
    "subproblem": Label("Method for each point", "", "How Lagrangian relaxation picks the nests of a point."),
    "preset": Label("Search settings", "", "The starting values for Lagrangian relaxation and annealing."),
    "gap": Label("Tolerance", "share", "Stop once the plan is proven this close to the best: 0.01 is 1%."),
    "time_limit": Label("Time limit", "s", "After this long, the search stops with its best plan so far."),
    "max_iterations": Label("Step limit", "", "The most rounds, steps or branches that the search may take."),
    "seed": Label("Random seed", "", "The same number repeats the same random choices."),
    "workers": Label("Processor cores", "", "The most that the search may use."),
    "step_factor": Label("First step factor", "", "How boldly the multipliers move at first."),
    "step_divisor": Label("Step divisor", "", "Divides the step factor when the bound stops rising."),
    "step_patience": Label("Wait before smaller steps", "rounds", "How long the bound may stall before that."),
    "min_step_factor": Label("Smallest step factor", "", "The search stops below this."),
    "anneal_after": Label("Wait before annealing", "rounds", "How long the plan may stall before it is annealed."),
    "anneal_steps": Label("Length of an annealing", "steps", "The changes that are tried each time."),
    "repair_steps": Label("Length of a repair", "draws", "The sites that are drawn to mend a plan that falls short."),
    "eta1": Label("Weight of visits", "", "How much a repair favours a site that covers many visits."),
    "eta2": Label("Weight of distance", "", "How much it counts a site's mean distance to its points."),
    "eta3": Label("Weight of visits per km", "", "How much it favours a site with many visits close by."),
    "epsilon": Label("Smoothing distance", "km", "Added to each distance, so that visits per km stay finite."),
    "temperature": Label("First temperature", "", "The higher it is, the more readily annealing takes a dearer plan."),
    "min_temperature": Label("Last temperature", "", "Annealing stops below this."),
    "cooling": Label("Cooling factor", "", "Multiplies the temperature at each step."),

    # These have no field
    "no_fly": Label("No-fly zones"),
    "manual_cost_per_visit": Label("Crew cost per visit", f"{MONEY} a visit"),
}

_CHOICES = {
    "method": {"auto": "automatic", "exact": "exact", "milp": "MILP solver", "lagrangian": "Lagrangian relaxation",
        "anneal": "annealing"},
    "formulation": {"paper": "as published", "strong": "strengthened"},
    "subproblem": {"dp": "dynamic programming", "milp": "MILP solver"},
    "preset": {"paper": "as published", "tuned": "tuned"},
    "format": {"orlib-cap": "OR-Library warehouses", "orlib-pmed": "OR-Library p-median", "daskin": "city sheet"},
    "date_order": {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"},
    "unit": {"km": "kilometres", "m": "metres", "mi": "miles", "ft": "feet"},
    "terrain_unit": {"m": "metres", "ft": "feet"},
    "blank_rain": {"missing": "not measured", "dry": "dry"},
}

_ROLES = {
    "lon": "Longitude", "lon_min": "Longitude, minutes", "lon_sec": "Longitude, seconds", "lon_side": "East or west",
    "lat": "Latitude", "lat_min": "Latitude, minutes", "lat_sec": "Latitude, seconds", "lat_side": "North or south",
    "lat_lon": "Latitude and longitude", "lon_lat": "Longitude and latitude", "position": "Shape or position",
    "x": "Easting", "y": "Northing", "event_date": "Date of the event", "interval_days": "Days between visits",
    "minutes": LABELS["visit_minutes"].name,
    "depot_distance": "Distance from the depot", "model": "Type of nest", "types": "Allowed types",
    "zone": "Failure zone", "from": "Start of the link", "to": "End of the link", "oneway": "One way",
}
"""Any other role is called as the option of its name is, or else by its own words."""

_UNITS_OF_ROLES = {
    "_km": "km", "_m": "m", "_ft": "feet", "_percent": "%", "_share": "share", "_minutes": "min", "_hours": "hours",
    "_kph": "km/h", "_m_per_s": "m/s", "_mph": "mph", "_per_mile": "per mile",
}
# fmt: on


def label(name: str) -> str:
    """What an option's field is called: `max_nests` is "Nest limit"."""
    return LABELS[name].name if name in LABELS else name.replace("_", " ").capitalize()


def label_with_unit(name: str) -> str:
    """
    >>> label_with_unit("radius"), label_with_unit("max_nests")
    ('Radius (km)', 'Nest limit')
    """
    if name in LABELS and LABELS[name].unit:
        return f"{label(name)} ({LABELS[name].unit})"
    return label(name)


def role_label(role: str) -> str:
    """
    >>> role_label("lon"), role_label("endurance_hours"), role_label("capacity_hours"), role_label("visits_per_week")
    ('Longitude', 'Battery time (hours)', 'Capacity', 'Visits per week')
    """
    if role not in LABELS:
        for suffix, unit in _UNITS_OF_ROLES.items():
            if role.endswith(suffix):
                return f"{role_label(role.removesuffix(suffix))} ({unit})"
    return _ROLES.get(role) or label(role)


def value_label(name: str, value: Any) -> Any:
    """The plain words for one of an option's choices. Any other value stays as it is."""
    return _CHOICES.get(name, {}).get(value, value) if isinstance(value, str) else value


def column_label(choice: str) -> str:
    """One `[TABLE.]ROLE=HEADER` of the option `column`.

    >>> print(column_label("sites.fixed_cost=Price"), "or", column_label("mast=none"))
    “Price” as “Whole cost of a nest” in the sites or no column as “Antenna height”
    """
    key, _, header = choice.partition("=")
    table, _, role = key.rpartition(".")
    column = {"none": "no column", "HEADER": "a column", "": "a column"}.get(header, f"“{header}”")
    where = f" in the {label(table).lower()}" if table else ""
    return f"{column} as “{role_label(role)}”{where}"
