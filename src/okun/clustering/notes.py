"""What a user of estimated groups should be told."""

from collections.abc import Iterator, Mapping

import numpy as np

from okun.clustering.estimate import STABLE, Estimate
from okun.clustering.linear import RHO_LIMIT
from okun.clustering.selection import UNITS_A_GROUP
from okun.errors import count, listing

_AUTOCORRELATION = 0.15


def doubts(found: Estimate, as_published: bool) -> Iterator[str]:
    """Each is a reason not to believe the groups."""
    if not found.estimated:
        return
    if as_published:
        yield (
            "The published algorithm fails on the paper's own simulation. Its criterion is lowest near rho = 1 "
            "whatever the truth, and it misclassifies about half the units. Leave out --as-published."
        )
    if found.stability.min() < STABLE:
        yield (
            f"Memberships differ between starting points (adjusted Rand index {found.stability.min():.2f}, where 1 is "
            "agreement), so another --seed gives other groups. Use fewer groups."
        )
    if not as_published and found.scores[found.layout.groups][1] > next(iter(found.scores.values()))[1]:
        yield "The groups fit too little better than none, by the rule of --groups auto. Prefer one group."
    sizes = np.bincount(found.cells, minlength=len(found.layout.members)) @ found.layout.dummies
    if (
        smallest := sizes[
            np.repeat([d in found.estimated for d in range(len(found.layout.groups))], found.layout.groups)
        ].min()
    ) < UNITS_A_GROUP:
        yield f"A group has only {count(int(smallest), 'unit')}, which may just be outliers. Use fewer groups."


def _errors(found: Estimate) -> Iterator[str]:
    if found.estimated and not found.resampled:
        yield (
            "The standard errors are conditional: they take the memberships as known, and such 95% intervals can cover "
            "less than half the time. The default, with its bootstrap, allows for that."
        )
    if found.resampled and not found.corrected:
        yield (
            "The bias from misclassified units could not be measured, since the fit is unstable. It is not removed, "
            "and the intervals are a floor. Use fewer groups."
        )
    if found.estimated and np.median(found.rows.sizes) < 10:
        yield (
            f"The median unit has {np.median(found.rows.sizes):.0f} usable periods, so many units are in the wrong "
            "group. Do not quote a single unit's group."
        )
    if (lost := np.isnan(np.diag(found.conditional))).any():
        names = dict.fromkeys(np.repeat(found.layout.names, found.layout.counts)[lost])
        yield (
            f"The moments do not identify {listing(names)} at the estimate, in some group or in all, so there is no "
            "standard error. Use fewer groups, a simpler model or more data."
        )


def _dynamics(found: Estimate) -> Iterator[str]:
    minima, rho = [m for m in found.minima if abs(m.theta[-1]) < RHO_LIMIT], found.second.theta[-1]
    roots = [m for m in minima if m.exact]
    if found.has_rho and len(minima) > 1:
        kind, shown = ("exact roots", roots) if len(roots) > 1 else ("local minima", minima)
        yield (
            f"The pooled criterion has {len(shown)} {kind}, at rho = {listing(f'{m.theta[-1]:.3f}' for m in shown)}, "
            f"and the best fit is often not the true one. This is the one at {rho:.3f}; see another with --near RHO."
        )
    if found.has_rho and abs(rho) > 0.98:
        yield f"rho is {rho:.3f}, where the levels drop out of the moments. Do not quote the intercepts."
    later = np.nan_to_num(found.autocorrelations[1:])
    if found.has_rho and np.abs(later).max() > max(_AUTOCORRELATION, 3 / np.sqrt(found.rows.starts[-1])):
        yield (
            f"The residuals have an autocorrelation of {later[np.abs(later).argmax()]:.2f} beyond one lag, where the "
            "model implies none, so lags are doubtful instruments. Try more groups, or another minimum in rho."
        )


def notes(found: Estimate, dropped: Mapping[str, int], units: int) -> Iterator[str]:
    yield from _errors(found)
    yield from _dynamics(found)
    if found.estimated and found.singular_units + found.short_units:
        yield (
            f"Of {len(found.rows):,} units, {found.short_units:,} have no more rows than instruments, and Z'Z is "
            f"singular for {found.singular_units:,}. So short a unit is classified by plain least squares, which "
            "ignores endogeneity. Keep only long records to check."
        )
    if dropped:
        reasons = "; ".join(f"{n:,} because {reason}" for reason, n in dropped.items())
        lost = units - len(found.rows)
        yield (
            f"Rows left out of the moments: {reasons}."
            + f" That leaves {count(lost, 'unit')} without a group; give longer records to keep them." * bool(lost)
        )
