import argparse

import pandas as pd

from bench import calibration


def test_the_study_saves_each_cell_resumes_and_reports(tmp_path, capsys):
    arguments = argparse.Namespace(
        stocks=12,
        methods=["lbar"],
        scenarios=["baseline", "dome"],
        draws=100,
        threads=1,
        no_growth_errors=False,
    )
    calibration.run(tmp_path, arguments)
    assert len(pd.read_csv(tmp_path / "lbar_dome.csv")) == 12
    capsys.readouterr()
    calibration.run(tmp_path, arguments)
    assert not capsys.readouterr().out
    calibration.report(tmp_path, arguments)
    assert "| `dome` | `lbar` |" in capsys.readouterr().out
    assert (tmp_path / "reliability.png").read_bytes().startswith(b"\x89PNG")


def test_the_first_stocks_do_not_depend_on_how_many_there_are():
    assert calibration.life_histories(5).equals(calibration.life_histories(50).head(5))
