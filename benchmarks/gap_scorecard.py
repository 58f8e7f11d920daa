"""Real-time gaps against their own final values, and against official estimates made years later.

Data run to 2019Q4. The headline's parameters were chosen on the US and the ten; the four others were only looked at.
"""

from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from timing import DATA

import okun
from okun import batch
from okun.filters import Free
from okun.potential.headline import built_in

TEN = ["AUS", "CAN", "DEU", "ESP", "FIN", "FRA", "GBR", "JPN", "KOR", "SWE"]
LEFT_OUT = ["CZE", "EMU", "GRC", "POL"]
HEADLINE = built_in("quarterly")
ROLES = {"gdp": "gdp", "unemployment": "unemployment"}
DESIGNS = {
    "okun": ROLES | {"methods": "hp,hamilton,beveridge_nelson,vitek", "prices": "prices", "rate": "rate"},
    "okun, GDP alone": {"gdp": "gdp"},
    "okun, annual data": ROLES,
    "without hysteresis": ROLES | {"model": HEADLINE.with_values({"hysteresis": 0})},
    "without noise in GDP": ROLES | {"model": HEADLINE.with_values({"noise_sd": 0.01})},
    "without inertia in Okun's law": ROLES | {"model": HEADLINE.with_values({"okun_inertia": 0})},
    "Okun's law estimated": ROLES | {"model": HEADLINE.with_values({"okun": Free(0.85, min=0.05, sd=0.1)})},
    "trends' variances estimated": ROLES
    | {
        "model": HEADLINE.with_values(
            {"growth_sd": Free(0.045, min=0, sd=0.02), "natural_sd": Free(0.33, min=0, sd=0.1)}
        )
    },
    "gap's dynamics estimated": ROLES
    | {"model": HEADLINE.with_values({"damping": Free(-0.82, max=0, sd=0.1), "persistence": "0.97 - damping"})},
}


def economy(name):
    """The data, the first date to score, and the official gap."""
    if name == "US":
        us = okun.read(DATA / "us/us_macro_2026.csv", start="1954Q3", end="2019Q4")
        data = us.rename(columns={"GDPC1": "gdp", "UNRATE": "unemployment", "GDPDEF": "prices", "FEDFUNDS": "rate"})
        return data, pd.Period("1970Q1"), 100 * np.log(us["GDPC1"] / us["GDPPOT"])
    data = okun.read(DATA / "world/quarterly.csv", where={"country": name}, end="2019Q4").dropna(subset=list(ROLES))
    gaps = pd.read_csv(DATA / "world/official_gaps.csv").query("country == @name")
    source = min(gaps["source"], key=lambda label: ["IMF", "OEC", "EC_"].index(label[:3]))
    return data, max(pd.Period("1995Q1"), data.index[40]), gaps[gaps["source"] == source].set_index("year")["gap"]


def scores(task):
    name, design = task
    (data, first, official), options = economy(name), {"methods": ()} | DESIGNS[design]
    if annual := "annual" in design:
        data = data.groupby(data.index.year).mean()[data.groupby(data.index.year).size() == 4]
    table = okun.gap(data, real_time=first.year if annual else first, **options).tables["real_time"]
    rows = []
    for method, own in table[table["date"].dt.year <= 2015].dropna(subset="real_time").groupby("method", sort=False):
        own = own.set_index("date")
        estimate, other = own["real_time"], official
        if name != "US" or annual:
            estimate = estimate.groupby(estimate.index.year).mean()
            other = official.groupby(official.index.year).mean() if name == "US" else official
        revision = np.sqrt(((own["real_time"] - own["final"]) ** 2).mean()) / own["final"].std()
        held = own["final"].between(own["low"], own["high"]).mean() if own["low"].notna().any() else np.nan
        rows.append(
            (
                design if method == "okun" else method,
                name,
                revision,
                estimate.corr(other),
                np.sqrt(((estimate - other) ** 2).mean()),
                held,
            )
        )
    return rows


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        done = batch.each(scores, [(name, design) for design in DESIGNS for name in ["US", *TEN, *LEFT_OUT]], pool)
    table = pd.DataFrame(
        [row for rows in done for row in rows],
        columns=["method", "economy", "revision", "correlation", "RMSE", "in band"],
    )
    sets = {"US": ["US"], "median of the ten": TEN, "median of four left out": LEFT_OUT}
    medians = {
        label: table[table["economy"].isin(names)].groupby("method", sort=False).median(numeric_only=True)
        for label, names in sets.items()
    }
    print(pd.concat(medians, axis=1).round(2).to_string())
    print(table[table["method"] == "okun"].set_index("economy").drop(columns="method").T.round(2).to_string())
