"""One reported fault of a lidar or its robot in each bag, judged by the scorer of the data."""

import csv
import re

from support.scorer import run_tool

from caerlsm_ros.cli.main import main


def test_each_fault_is_mapped_right_or_named(shared, tmp_path, capsys):
    field, walls, wrong = shared / "data" / "field", tmp_path / "walls.csv", {}
    cases = list(csv.DictReader((field / "cases.csv").read_text().splitlines()))
    for case in cases:
        status = main(["map", str(field / case["name"]), "-o", str(walls)])
        said = capsys.readouterr().err.replace(str(field / case["name"]), "")
        if case["words"] and re.search(case["words"], said, re.IGNORECASE):
            continue
        score = {} if status else run_tool(shared, "walls", field / "true_walls.csv", walls)
        if status or score["true"] < 0.95 or score["found"] < 0.9 or "do not fit" in said:
            wrong[case["name"]] = score, said
    assert cases
    assert wrong == {}
