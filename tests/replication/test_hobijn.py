import pandas as pd
import pytest

import okun
from okun.replication.hobijn import PRINTED


def test_the_printed_tables_are_the_papers(shared):
    for table, sic, name, estimate, se in pd.read_csv(shared / "reference/tfp/published_tables.csv").to_numpy():
        row = PRINTED[str(table)][str(sic)]
        assert (row.estimates[name], row.errors.get(name, se)) == pytest.approx((estimate, se), nan_ok=True)


def test_each_cell_matches_or_is_explained(okun_cli, shared, tmp_path):
    assert okun_cli("replicate", "hobijn", shared / "data/industries/sic5811.csv.gz", "--out", "out").status == 0
    tables = okun.load(tmp_path / "out").tables
    cells = tables["comparison"]
    assert (cells.query("verdict != 'match'")["reason"].str.len() > 20).all()
    coefficients = cells[~cells["cell"].str.contains("rho|q1|q2|error")].groupby("table")["verdict"]
    assert coefficients.size().tolist() == [90, 90]
    assert coefficients.agg(lambda verdicts: (verdicts == "match").sum()).min() >= 85
    held = pd.read_csv(shared / "reference/tfp/reference_given_published_q.csv")["loglike"]
    assert tables["fits"].query("table == '3 as printed'")["loglike"].tolist() == pytest.approx(held, abs=1e-5)
