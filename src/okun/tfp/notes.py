"""What a user of a TFP decomposition should be told. Industries with the same trouble share a note."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from okun.batch import Batch
from okun.errors import count, listing
from okun.tfp.database import ALONE
from okun.tfp.fit import Outcome

_MOST_FAILURES = 10
_BOUNDARIES = {
    "q1": "q1 is estimated at zero, and so has no standard error. That is common: read it as no sign of such shocks.",
    "h": (
        "h, the noise of TFP growth that the share equations do not explain, is estimated at zero, so R is singular. "
        "The fit is valid; do not interpret the split between h and q1."
    ),
    "rho": "rho is on its bound, so the long-run mean is barely defined. Prefer the restricted model.",
}


def _troubles(fit: Any, plug_in: bool) -> Iterator[str]:
    """Each follows the words that say where."""
    boundaries, weak = fit.on_boundary.split(), fit.weak.split()
    if "q2" in boundaries:
        band = "This band takes it as exactly zero, and is too narrow" if plug_in else "The band allows for others"
        yield (
            "q2 is estimated at zero, so the data show no lasting change in structural growth beyond its trend. Short "
            f"samples often give zero when it is not; quote q2_high, in the table fits. {band}."
        )
    yield from (words for name, words in _BOUNDARIES.items() if name in boundaries)
    if "q1" in weak or "h" in weak:
        yield "rho may well be zero, where q1 and the noise h are not identified apart. Quote neither alone."
    if set(weak) - {"q1", "h"}:
        yield (
            "the adjustment of the shares is weakly identified (see weak, in the table fits), and so are the long-run "
            "elasticities. Compare --adjustment static."
        )
    if not fit.stable:
        yield (
            "the shares do not return to the cost function's, so the elasticities and the input bias mean little. "
            "Add --stable to prefer an optimum at which they do, or use --adjustment static."
        )
    if fit.rival_gap < 1:
        yield (
            "a rival optimum lies within one log point of the best, so other parameters fit about as well. Rely on the "
            "bands, and not on the estimates of rho and the variances."
        )
    if fit.autocorrelation_p < 0.05:
        yield (
            "the residuals are autocorrelated (Ljung-Box, at 5%), so the standard errors may be too small. "
            "Try --adjustment full, or a shorter period."
        )
    if fit.years_not_concave:
        yield (
            "the fitted cost function is not concave in every year (see the table concavity). Do not use the "
            "elasticities for those years."
        )
    if fit.below_maximum > 1e-3:
        yield "EM stopped short of the maximum (see below_maximum, in the table fits). Leave out --em to reach it."


def _where(industries: list[str]) -> str:
    shown = listing(industries, 4)
    return f"{count(len(industries), 'industry', 'industries')} ({shown})" if len(industries) > 4 else shown


def notes(batch: Batch[Outcome], fits: pd.DataFrame, settings: Mapping[str, Any]) -> Iterator[str]:
    for industry, reason in list(batch.failures.items())[:_MOST_FAILURES]:
        yield f"Industry {industry} was not fitted. {reason}"
    if len(batch.failures) > _MOST_FAILURES:
        yield f"{len(batch.failures) - _MOST_FAILURES} more were not fitted. The table failures gives each reason."
    several, headline = len(batch.results) > 1, settings["models"][-1]
    holders = defaultdict(list)
    for fit in fits[fits["model"] == headline].itertuples() if several else fits.itertuples():
        for trouble in _troubles(fit, settings["as_published"] or bool(settings["hold"])):
            holders[trouble].append(fit.industry if several else fit.model)
    for trouble, names in holders.items():
        yield f"In {_where(names) if several else f'the {listing(names)} model' + 's' * (len(names) > 1)}, {trouble}"
    remarks = defaultdict(list)
    for industry, outcome in batch.results.items():
        for note in outcome.get("remarks", {}).get("note", ()):
            remarks[str(note)].append(industry)
    yield from (note if names == [ALONE] else f"{_where(names)}: {note}" for note, names in remarks.items())
    if settings["as_published"] and headline != "shares":
        yield (
            "As published, the input bias has the wrong sign and the cycle is not demeaned. Both shift structural "
            "growth, and its band ignores the parameters' uncertainty. Leave out --as-published to correct that."
        )
