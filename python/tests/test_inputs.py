"""Problems and tables in memory."""

import json
import tomllib
from pathlib import Path

import linear
import numpy as np
import pytest
from conftest import require

import sonde
from sonde._problem import Inputs
from sonde._table import read_table


def test_a_dict_is_written_as_the_same_toml(tmp_path):
    problem = {
        "title": 'a "b"\n\\ \x7f é 🌍',
        "noise": {"a b.c": {"sd": 1e-300}, "sd": "auto"},
        "field": {"bounds": [0, 1.5], "x": {"cells": 3}, "facies": {"0": True}},
    }
    typed = problem | {"field": {"bounds": np.array([0, 1.5]), "x": {"cells": np.int32(3)}, "facies": {0: np.True_}}}
    for given in problem, typed:
        inputs = Inputs(tmp_path)
        assert inputs.problem(given, None, None, None) == ["-"]
        assert tomllib.loads(inputs.problem_text) == problem


def test_a_table_can_stand_wherever_a_file_is_named(tmp_path):
    inputs = Inputs(tmp_path)
    problem = {"data": {"value": [1, 2], "group": "a"}, "prior": {"measurements": {"x": [3], "value": [4], "sd": 5}}}
    arguments = inputs.problem(problem, None, None, {"field": {"bounds": [0, 1]}})
    written = tomllib.loads(inputs.problem_text)
    assert Path(written["data"]["file"]).read_text() == '"value","group"\n1,"a"\n2,"a"\n'
    assert Path(written["prior"]["measurements"]).read_text() == '"x","value","sd"\n3,4,5\n'
    assert arguments == ["-", "--set=field.bounds=[0, 1]"]


def test_every_kind_of_table_is_written_alike(tmp_path):
    pandas = require("pandas")
    columns = {"group": ["#1", 'a,"b"'], "value": [0.1 + 0.2, None], "use": [True, False], "sd": 2}
    structured = np.array(
        [("#1", 0.1 + 0.2, True, 2), ('a,"b"', np.nan, False, 2)], [*zip(columns, ["U9", float, bool, int])]
    )
    inputs = Inputs(tmp_path)
    texts = {
        Path(inputs.table(table, "data")).read_text()
        for table in (columns, pandas.DataFrame(columns, index=[5, 3]), structured)
    }
    assert texts == {'"group","value","use","sd"\n"#1",0.30000000000000004,1,2\n"a,""b""",nan,0,2\n'}
    with pytest.raises(sonde.InputError, match="x has 1, value has 2"):
        inputs.table({"x": [1], "value": [1, 2]}, "data")


def test_labels_are_read_as_text_and_gaps_as_nan():
    table = read_table(["name,well,value\n", "a,1_2,\n", "b,1_3,2\n"])
    assert table["well"].tolist() == ["1_2", "1_3"]
    np.testing.assert_array_equal(table["value"], [np.nan, 2])


def test_a_function_keeps_the_keys_that_the_problem_states_for_it(tmp_path):
    Path("problem.toml").write_text('[model]\nkind = "python"\ncost = 3\nretries = 2\n', encoding="utf-16")
    arguments = " ".join(Inputs(tmp_path).problem(".", None, sonde.Model(print), None))
    assert "cost" not in arguments
    assert "retries" not in arguments
    Path("problem.toml").write_text("[model]\ncost = = 3\n")
    with pytest.raises(sonde.InputError, match="problem.toml: this is not valid TOML.*line 2"):
        sonde.run(".", model=print)


def test_errors_name_the_users_own_objects():
    with pytest.raises(sonde.InputError, match=r"^unknown key prior.lenght; did you mean prior.length\?$"):
        sonde.run(linear.BUILT_IN | {"prior": {"lenght": 2}}, linear.DATA)
    with pytest.raises(sonde.InputError, match=r"^data, row 3 \(from 0\): .*sd"):
        sonde.run(linear.BUILT_IN | {"noise": {}}, linear.DATA | {"sd": np.where(np.arange(9) == 3, -1, 1)})
    assert not list(Path().iterdir())


def test_paths_in_a_dict_are_taken_from_the_working_folder_and_gaps_keep_their_rows():
    np.savetxt("matrix.txt", linear.MATRIX)
    values = linear.DATA["value"].copy()
    values[[0, -1]] = np.nan
    report = sonde.check(linear.PROBLEM | {"model": {"kind": "linear", "matrix": Path("matrix.txt")}}, values)
    assert (report["rows"], report["observations"]) == (9, 7), json.dumps(report)


def test_simulate_calls_the_function():
    field = {"x": np.arange(linear.CELLS) + 0.5, "value": np.arange(linear.CELLS) - 2.5}
    table = sonde.simulate(linear.PROBLEM, field, linear.DATA, linear.predict)
    np.testing.assert_allclose(table["predicted"], linear.predict(field["value"]), rtol=1e-8)
