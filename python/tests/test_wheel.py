"""The installed command, away from the checkout."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture
def command(tmp_path):
    program = shutil.which("acscuc", path=Path(sys.executable).parent)
    plain = {name: value for name, value in os.environ.items() if not name.startswith(("ACSCUC_", "PYTHONPATH"))}

    def run(*arguments):
        return subprocess.run(
            [program, *arguments], cwd=tmp_path, env=plain, capture_output=True, text=True, check=False
        )

    return run


def check_day(folder):
    result = json.loads((folder / "result.json").read_text())
    assert (result["status"], result["periods"]) == ("secure", 24)
    assert "passed the full AC check" in (folder / "report.html").read_text()
    return result


def test_a_matpower_case(command, tmp_path):
    shutil.copy(ROOT / "verify/testdata/ring.m", tmp_path)
    assert command("--case", "ring.m", "--out", "day").returncode == 0
    check_day(tmp_path / "day")


def test_a_raw_case_with_its_lists(command, tmp_path):
    for path in (ROOT / "testdata/cases").glob("valley.*"):
        shutil.copy(path, tmp_path)
    (tmp_path / "day.yaml").write_text(command("init", "--case", "valley.raw").stdout)
    assert command("--study", "day.yaml", "--out", "day").returncode == 0
    assert check_day(tmp_path / "day")["units"][0]["id"] == "101(H1)"


def test_a_cgmes_set(command, tmp_path):
    import pypowsybl

    pypowsybl.network.create_ieee14().save(tmp_path / "grid.zip", "CGMES")
    flow = command("pf", "--case", "grid.zip", "--json")
    assert len(json.loads(flow.stdout)["buses"]) == 14
    (tmp_path / "cut.zip").write_bytes((tmp_path / "grid.zip").read_bytes()[:500])
    refusal = command("pf", "--case", "cut.zip")
    assert (refusal.returncode, "cut.zip: PowSyBl cannot read it" in refusal.stderr) == (2, True)
