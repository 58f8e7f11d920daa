"""The TFP model against statsmodels, on the paper's nine industries (T = 35)."""

import sys
import warnings
from pathlib import Path

import numpy as np
from timing import DATA, once, report, seconds

import okun
from okun import tfp
from okun.replication.hobijn import PRINTED
from okun.tfp import database, search
from okun.tfp.system import Sampling, System

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from twins.statespace_tfp import Translog

FILE = DATA / "industries/sic5811.csv.gz"
NBER = okun.read_panel(FILE)


def side_by_side(code):
    options = {"industry": code, "start": 1958, "end": 1994, "as_published": True}
    our_time, ours = once(lambda: tfp.Model().fit(NBER, **options))
    peer = Translog(ours.tables["inputs"])
    with warnings.catch_warnings(action="ignore"):
        peer_time, theirs = once(lambda: peer.fit(method="bfgs", maxiter=1000, disp=False, return_params=True))
    one = database.load(NBER, database.Roles()).select(code)[code]
    system = System.build(one, Sampling("diagonal", False, True, 1958, 1994, None))
    x = search.maximise(system, "unrestricted", search.first_fits(system), {}).x
    fast, slow = seconds(lambda: system.loglike(x, 0.99), lambda: peer.loglike(theirs), rounds=3)
    return (
        1e6 * fast,
        slow / fast,
        our_time,
        our_time / peer_time,
        ours.tables["fits"]["loglike"].item() - peer.loglike(theirs),
    )


if __name__ == "__main__":
    tfp.Model().fit(tfp.Model().simulate(30))
    cost, ratio, time, share, lead = np.array([side_by_side(code) for code in PRINTED["2"]]).T
    report("A likelihood, microseconds", np.median(cost))
    report("  times as fast as statsmodels, at worst", ratio.min(), "bar: 50")
    report("A multistart fit from the whole table, with errors, tests and paths, seconds", np.median(time))
    report("  as a share of one statsmodels BFGS fit, at worst", share.max(), "bar: 1")
    report("  log points above statsmodels' fit, at least", lead.min(), "bar: 0")
    report("  and at most", lead.max())
