"""An estimate as tidy tables."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from okun.clustering import notes
from okun.clustering.estimate import Estimate
from okun.clustering.layout import COMMON
from okun.numerics.statistics import Z95

CAPTIONS = {
    "parameters": (
        "se and the 95% interval allow for estimated memberships, unless a note says otherwise; se_conditional takes "
        "them as known. pooled is the estimate before its bias is removed, and first_step the classification's."
    ),
    "memberships": "Each unit's group in each dimension, and its usable rows.",
    "cells": "The number of units in each combination of groups.",
    "minima": "Every local minimum of the pooled criterion in rho.",
    "selection": "The classification's criterion for each number of groups that was tried. The lowest score is best.",
    "stability": "The adjusted Rand index between independent searches: 1 if they agree, 0 by chance.",
    "autocorrelations": "Of the residuals, within units.",
    "rows": "The rows that were used, and the others by reason.",
}


def _parameters(found: Estimate) -> pd.DataFrame:
    layout, errors = found.layout, np.sqrt(np.diag(found.covariance).clip(0))
    groups = [
        None if d == COMMON else g + 1 for d, n in zip(layout.dimensions, layout.counts, strict=True) for g in range(n)
    ]
    return pd.DataFrame(
        {
            "parameter": np.repeat(layout.names, layout.counts),
            "group": pd.array(groups, dtype="Int64"),
            "estimate": found.theta,
            "se": errors,
            "low": found.theta - Z95 * errors,
            "high": found.theta + Z95 * errors,
            "se_conditional": np.sqrt(np.diag(found.conditional).clip(0)),
            "pooled": found.second.theta,
            "first_step": found.first.theta,
        }
    )


def tables(found: Estimate, units: pd.Index, dropped: Mapping[str, int], as_published: bool) -> dict[str, pd.DataFrame]:
    """With `notes`, whose column `doubt` marks the reasons not to believe the groups."""
    layout = found.layout
    leaders = [layout.names[layout.leader(d)] for d in range(len(layout.groups))]
    members = dict(zip(leaders, layout.members.T + 1, strict=True))
    own = {name: groups[found.cells] for name, groups in members.items()}
    tried = [
        (",".join(map(str, g)), value, score, g == layout.groups) for g, (value, score) in sorted(found.scores.items())
    ]
    frames = {
        "parameters": _parameters(found),
        "memberships": pd.DataFrame({"unit": units[found.rows.units], **own, "rows": found.rows.sizes}),
        "cells": pd.DataFrame({**members, "units": np.bincount(found.cells, minlength=len(layout.members))}),
        "selection": pd.DataFrame(tried, columns=["groups", "criterion", "score", "chosen"]),
        "rows": pd.DataFrame({"used": int(found.rows.starts[-1]), **dropped}.items(), columns=["reason", "rows"]),
    }
    if found.has_rho:
        minima = [(m.theta[-1], m.value, m.exact, m.theta[-1] == found.second.theta[-1]) for m in found.minima]
        frames["minima"] = pd.DataFrame(minima, columns=["rho", "criterion", "exact", "chosen"])
    if found.estimated:
        frames["stability"] = pd.DataFrame(
            {"dimension": [leaders[d] for d in found.estimated], "rand": found.stability}
        )
    if len(values := found.autocorrelations):
        frames["autocorrelations"] = pd.DataFrame({"lag": np.arange(len(values)) + 1, "autocorrelation": values})
    remarks = [(doubt, True) for doubt in notes.doubts(found, as_published)]
    remarks += [(note, False) for note in notes.notes(found, dropped, len(units))]
    return frames | {"notes": pd.DataFrame(remarks, columns=["note", "doubt"]).astype({"doubt": bool})}
