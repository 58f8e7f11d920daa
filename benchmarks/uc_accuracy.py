"""Are the trend-cycle models' errors and posteriors what they claim? Give `seeds`, `calibration` or `economies`."""

import sys

import numpy as np
import pandas as pd
from scipy import stats
from timing import DATA, report

import okun
from okun import batch, uc
from okun.replication.grant_chan import UNIVARIATE, model_name
from okun.uc import fit
from okun.uc.sample import prepare


def seeds():
    sample = prepare(okun.read(DATA / "us/us_macro_2014.csv"), "GDPC1", None, None, None, None)
    ratios = {}
    for name in map(model_name, UNIVARIATE):
        problem = uc.Model.parse(name, prior="grant-chan")._problem(sample)
        runs = batch.each(lambda seed, p=problem, n=name: fit.weigh(p, 0.02, fit.stream(seed, n))[0], range(30))
        ratios[name] = np.std([run.log_ml for run in runs], ddof=1) / np.mean([run.nse for run in runs])
    report(
        "Spread of log ML over 30 seeds / its mean reported error: median of 24 models", np.median([*ratios.values()])
    )
    report(f"  largest ({max(ratios, key=ratios.get)})", max(ratios.values()), "bar: 1.5")


def calibration(samples=400):
    """Talts et al. (2018): a truth drawn from the prior has a uniform rank in the posterior."""
    model, random, ranks = uc.Model("ucur", "1970Q1", prior="grant-chan"), np.random.default_rng(0), []
    for seed in range(samples):
        phi = random.normal((1.3, -0.7), 1, (200, 2))
        phi = phi[(phi.sum(axis=1) < 0.99) & (phi[:, 1] - phi[:, 0] < 0.99) & (phi[:, 1] > -0.99)][0]
        values = [*phi, *random.uniform((0, 0, -1), (3, 3, 1)), *random.normal((750, 0.75, 0.75), (10, 1, 1))]
        truth = dict(zip(("phi1", "phi2", "var_c", "var_tau", "rho", "tau0", "mu1", "mu2"), values, strict=True))
        data = model.simulate(80, truth, seed=seed)
        result = model.fit(data, gdp="gdp", keep_paths=True, seed=seed)
        ranks.append({name: (result.draws()[name] < value).mean() for name, value in truth.items()})
        ranks[-1]["last gap"] = (result.paths()["gap"].iloc[-1] < data["gap"].iloc[-1]).mean()
    for name, column in pd.DataFrame(ranks).items():
        report(
            f"Uniform ranks in {samples} samples, Kolmogorov-Smirnov p-value: {name}",
            stats.kstest(column, "uniform").pvalue,
        )


def economies():
    for file, chosen in (("quarterly.csv", slice(None)), ("ameco.csv", slice(None, None, 3))):
        path, tables = DATA / "world" / file, {}
        for country in pd.read_csv(path)["country"].unique()[chosen]:
            tables[country] = uc.compare(okun.read(path, where={"country": country}), gdp="gdp").tables["models"]
        models = pd.concat(tables)
        report(
            f"{file}, {len(tables)} economies, default settings: the largest numerical error",
            models["nse"].max(),
            "bar: 0.05",
        )
        report(f"  unreliable runs, of {len(models)}", (~models["reliable"]).sum())


if __name__ == "__main__":
    for study in (seeds, calibration, economies):
        if study.__name__ in sys.argv or len(sys.argv) == 1:
            study()
