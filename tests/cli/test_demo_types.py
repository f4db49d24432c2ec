"""The bundled types."""

import nestloc


def test_the_demo_buys_each_type_and_its_files_give_the_same_problem(cli, tmp_path):
    result = cli("demo", "--types", "--out", tmp_path, "--json").json
    assert {nest["type"] for nest in result["placed"].values()} == {"small", "medium", "large"}
    files = {table: tmp_path / f"{table}.csv" for table in ("points", "depots", "types")}
    instance = nestloc.read(**files)
    assert all(name.startswith("Synthetic") for name in instance.places.types.names)
    assert nestloc.load_result(tmp_path / "result.json").plan(instance).is_open.sum() == len(result["nests"])


def test_the_demo_keeps_a_users_types(cli, tmp_path):
    (mine := tmp_path / "types.csv").write_text("mine")
    assert (cli("demo", "--types", "--out", tmp_path).code, mine.read_text()) == (2, "mine")


def test_the_demo_warns_of_an_option_that_its_types_make_idle(cli, tmp_path):
    run = cli("demo", "--size", 43, "--types", "--radius", 3, "--out", tmp_path)
    assert run.code == 0 and "--radius has no effect, since every type in" in run.err
