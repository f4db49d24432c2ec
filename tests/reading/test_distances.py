"""The user's own distances, and shortest paths on a network."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.sparse.csgraph import dijkstra

from nestloc.errors import InfeasibleError
from nestloc.problem.coverage import require_reach
from nestloc.reading.read import read
from nestloc.reading.reader import network
from tests.reading.helpers import KM, advice, load, pairs, refusal, refused, save, table, warnings

POINTS = {"id": ["01", "02"], "visits_per_year": 1}
SITES = {"id": ["A", "B", "C"]}
EXPECTED = {("01", "A"): 0.5, ("01", "B"): 1.5, ("02", "C"): 0.0}
LONG = "point,site,distance\n02,C,0\n01,B,1.5\n01,A,0.5\n"


@pytest.mark.parametrize(
    "text",
    [
        LONG,
        LONG + "02,A,\n02,B,NaN\n01,C,inf\n01,A,0.5\n",
        "Distance (m);Site;Point\n500;A;01\n1 500;B;01\n0;C;02\n",
        "from,to,km\nA,01,0.5\nB,01,1.5\nC,02,0\n",
        "from,to,km\n01,A,0.5\n01,B,1.5\n02,C,0\n",
        ",C,A,B\n02,0,,inf\n01,NaN,0.5,1.5\n",
        "Road distances\n\npoint;A;B;C\n01;0,5;1,500;-\n02;;;0\n",
        "InputID,TargetID,Distance\n01,A,0.5\n01,B,1.5\n02,C,0\n",
        "FROM_ID,TO_ID,DURATION_H,DIST_KM\nA,01,9,0.5\nB,01,9,1.5\nC,02,9,0\n",
        "OriginID,DestinationID,Total_Minutes,Total_Meters\nA,01,9,500\nB,01,9,1500\nC,02,9,0\n",
        "All distances in metres\n,A,B,C\n01,500,1500,\n02,,,0\n",
        "metres,01,02\nA,500,\nB,1500,\nC,,0\n",
    ],
)
def test_forms(tmp_path, text):
    path = save(tmp_path, text, "d.csv")
    assert pairs(load(POINTS, sites=SITES, distances=path)) == EXPECTED
    assert pairs(load(POINTS, distances=path)) == EXPECTED


def test_a_labelled_data_frame():
    frame = pd.DataFrame([[0.5, 1.5, np.nan], [np.inf, np.nan, 0]], index=POINTS["id"], columns=SITES["id"])
    assert pairs(load(POINTS, sites=SITES, distances=frame)) == EXPECTED


def test_rows_are_points_where_the_ids_cannot_tell(tmp_path):
    instance = load(POINTS, distances=save(tmp_path, "id,01,02\n01,0,1\n02,2,0\n", "d.csv"))
    assert (pairs(instance)["01", "02"], pairs(instance)["02", "01"]) == (1, 2)


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        (LONG + "2,A,1\n", ["row 5, column 'point'", "'2' is not an id", "'02'"]),
        (LONG + "02,D,1\n", ["row 5, column 'site'", "'D' is not an id"]),
        (LONG + "01,A,0.7\n", ["row 5", "another distance in row 4"]),
        (LONG + "02,A,-1\n", ["row 5, column 'distance'", "negative"]),
        (LONG + "02,A,far\n", ["row 5, column 'distance'", "not a number"]),
        (",A,D\n01,1,1\n", ["column 3", "'D' is not an id"]),
        (",A,Remarks\n01,1,checked\n", ["column 3", "'Remarks' is not an id"]),
        ("0,01,02\n01,1,2\n", ["its corner holds a number"]),
        (",A,A\n01,1,2\n", ["column 3", "repeated"]),
        (",A,B\n01,1,2\n01,1,2\n", ["row 3", "repeated"]),
        ("point,site,minutes\n01,A,3\n", ["no column for the distance"]),
    ],
)
def test_faults(tmp_path, text, parts):
    with refused("d.csv", *parts):
        load(POINTS, sites=SITES, distances=save(tmp_path, text, "d.csv"))


def test_an_id_that_stands_in_another_column_is_pointed_out(tmp_path):
    points, path = {"id": [1, 2], "Tract": POINTS["id"], "freq": "daily"}, save(tmp_path, LONG, "d.csv")
    with refused('column="points.id=Tract"'):
        load(points, sites=SITES, distances=path)
    assert pairs(load(points, sites=SITES, distances=path, column="points.id=Tract")) == EXPECTED


def test_depots_in_the_distances(tmp_path):
    path = save(tmp_path, LONG + "01,D,4\n02,D,6\n01,E,3\n", "d.csv")
    instance = read(POINTS, sites=SITES, depots={"id": ["D", "E"]}, distances=path, years=1, manual_cost=1)
    assert instance.crew_cost.tolist() == [3, 6]
    assert pairs(instance) == EXPECTED


def test_metres_are_noticed_against_the_straight_lines():
    points, distances = (
        table(KM[:2], "xy", visits_per_year=1),
        {"point": [1], "site": [2], "distance": [1800]},
    )
    with refused("times the straight lines", "distance_m") as error:
        load(points, distances=distances)
    assert 'unit="m"' not in str(error.value)  # That would shrink x and y too.
    assert pairs(load(points, distances={"point": [1], "site": [2], "distance_m": [1800]})) == {("1", "2"): 1.8}
    instance = load(points, distances=distances | {"distance": ["1800 m"]})
    assert pairs(instance) == {("1", "2"): 1.8}
    assert "no point has a distance to itself" in warnings(instance)


@pytest.fixture(params=["all pairs at once", "site by site", "as far as the radius"])
def search(request, monkeypatch):
    if request.param != "all pairs at once":
        monkeypatch.setattr(network, "_SMALL_GRAPH", 0)
    if request.param == "as far as the radius":
        monkeypatch.setattr(network, "_SMALL_SEARCH", 0)
    return request.param


@pytest.mark.parametrize("directed", [False, True])
def test_shortest_paths_agree_with_scipy(search, directed):
    graph = nx.gnm_random_graph(30, 70, seed=1, directed=directed)
    nx.set_edge_attributes(graph, dict(zip(graph.edges, np.random.default_rng(1).random(70), strict=True)), "weight")
    km = dijkstra(nx.to_scipy_sparse_array(graph), directed=directed)
    points, sites, depots = {"id": range(20)}, {"id": range(15, 30)}, {"id": [3, 25]}
    instance = load(points, sites=sites, depots=depots, network=graph, frequency="daily", radius=0.9)
    expected = {(str(i), str(j)): km[j, i] for i in range(20) for j in range(15, 30) if km[j, i] <= 0.9}
    assert pairs(instance) == pytest.approx(expected)
    np.testing.assert_allclose(instance.points.depot_distance, km[[3, 25], :20].min(axis=0))


def test_edges_from_a_file(tmp_path, search):
    edges = save(tmp_path, "u,v,length_m,oneway\nA,J,900,\nJ,A,400,no\nJ,01,100,\n02,J,9,yes\nJ,02,3000,yes\n", "e.csv")
    instance = load(POINTS, sites={"id": ["A"]}, network=edges)
    assert pairs(instance) == {("01", "A"): 0.5}
    with pytest.raises(InfeasibleError, match=r"radius=3\.4 "):
        require_reach(instance, ~instance.forbidden)
    if search == "as far as the radius":
        with refused("followed for 2 km only", "radius=4"):
            instance.with_options(radius=4)
    else:
        assert pairs(instance.with_options(radius=4))["02", "A"] == pytest.approx(3.4)


def test_network_faults():
    edges = {"from": ["01"], "to": ["X"], "length": [1]}
    with refused("points, row 2", "'02' is no node"):
        load(POINTS, network=edges)
    with refused("network, row 1, column 'length'", "negative"):
        load(POINTS, network=edges | {"length": [-1]})
    with refused("no column for the length"):
        load(POINTS, network=nx.path_graph(["01", "02"]))
    with refused("Drop one"):
        load(POINTS, network=edges, distances=edges)


@pytest.mark.parametrize(("ours", "theirs"), [("{}", "{}.0"), ("{}.0", "{}")])
def test_an_id_written_as_a_float_joins_its_whole_number(tmp_path, ours, theirs):
    one, two, seven = map(ours.format, (1, 2, 7))
    a, b, c = map(theirs.format, (1, 2, 7))
    tables = {"points": {"id": [one, two], "freq": "daily"}, "sites": {"id": [seven]}}
    expected = {(one, seven): 0.5, (two, seven): 1.5}
    for text in (f"from,to,km\n{a},{c},0.5\n{b},{c},1.5\n", f",{c}\n{a},0.5\n{b},1.5\n"):
        assert pairs(load(**tables, distances=save(tmp_path, text))) == expected
    edges = {"from": [c, "5.0", a], "to": ["5", a, b], "km": [0.25, 0.25, 1]}
    assert pairs(load(**tables, network=edges)) == expected


def test_ids_that_differ_by_a_decimal_stay_apart():
    points = {"id": ["1", "1.0"], "freq": "daily"}
    distances = {"point": ["1", "1.0"], "site": "A", "km": [1, 2]}
    assert pairs(load(points, distances=distances)) == {("1", "A"): 1, ("1.0", "A"): 2}


@pytest.mark.parametrize(
    "text",
    [
        ",A,B,C\nA,0,,\nB,1,0,\nC,2,1.5,0\n",
        ",A,B,C\nA,0,1,2\nB,0,0,1.5\nC,0,0,0\n",
        "from,to,km\nA,A,0\nB,B,0\nC,C,0\nA,B,1\nC,A,2\nB,C,1.5\n",
    ],
)
def test_half_a_table_is_warned_of_and_can_be_mirrored(tmp_path, text):
    points, path = {"id": list("ABC"), "freq": "daily"}, save(tmp_path, text)
    mirrored = load(points, distances=path, **advice(warnings(load(points, distances=path)), "symmetric"))
    whole = [[0, 1, 2], [1, 0, 1.5], [2, 1.5, 0]]
    assert pairs(mirrored) == {(p, s): whole[i][j] for i, p in enumerate("ABC") for j, s in enumerate("ABC")}
    assert not warnings(mirrored)


def test_symmetric_keeps_what_is_given_both_ways_and_is_never_ignored(tmp_path):
    path = save(tmp_path, "id,01,02\n01,0,1\n02,2,0\n")
    assert pairs(load(POINTS, distances=path, symmetric=True)) == pairs(load(POINTS, distances=path))
    with refused("`symmetric` has no effect"):
        load(POINTS, sites=SITES, distances=save(tmp_path, LONG), symmetric=True)
    with refused("`symmetric` has no effect"):
        load(table(KM, "xy", freq="daily"), symmetric=True)


@pytest.mark.parametrize("text", ["1,2,3\n4,5,6\n", "V1,V2,V3\n1,2,3\n4,5,6\n", "0.5,2,3\n4.5,5,6\n"])
def test_a_matrix_without_ids_is_called_that(tmp_path, text):
    with refused("matrix", "ids"):
        load(POINTS, sites=SITES, distances=save(tmp_path, text))


def test_of_several_costs_the_total_is_suggested(tmp_path):
    path = save(tmp_path, "origin_id,destination_id,entry_cost,total_time,total_cost\nA,01,0.1,7,0.5\n")
    remedy = advice(refusal(POINTS, distances=path), "column")
    assert pairs(load(POINTS, distances=path, **remedy)) == {("01", "A"): 0.5}


def test_a_list_whose_ids_fit_both_ways_says_which_is_taken():
    tables = {"points": table(KM[:2], "xy", freq="daily"), "sites": table(KM[2:4], "xy")}
    tables["distances"] = {"InputID": [1, 1, 2], "TargetID": [1, 2, 2], "Distance": [1, 1.5, 2]}
    assert pairs(load(**tables))["2", "1"] == 1.5
    remedy = advice(warnings(load(**tables)), "column=point", "column=site")
    assert pairs(load(**tables, **remedy))["1", "2"] == 1.5
