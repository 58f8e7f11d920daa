"""Choose the numbers of groups."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from okun.clustering.search import Partition

MOST_GROUPS, _PATIENCE = 6, 3
UNITS_A_GROUP = 10  # fewer cannot tell a group from chance

Groups: TypeAlias = tuple[int, ...]


class Candidate(NamedTuple):
    ends: list[Partition]
    score: float


def select(
    attempt: Callable[[Groups], Candidate], smallest: Groups, free: Sequence[int], units: int, equal: bool
) -> dict[Groups, Candidate]:
    """Equal numbers in the `free` dimensions; then, unless they must stay `equal`, single changes that gain."""
    tried: dict[Groups, Candidate] = {}
    most = max(1, min(MOST_GROUPS, units // UNITS_A_GROUP))

    def consider(groups: Groups) -> None:
        if groups not in tried:
            tried[groups] = attempt(groups)

    def best() -> Groups:
        return min(tried, key=lambda groups: tried[groups].score)

    for count in range(1, most + 1):
        consider(tuple(count if d in free else given for d, given in enumerate(smallest)))
        if len(tried) - list(tried).index(best()) > _PATIENCE:
            break
    centre = None
    while not equal and centre != best():
        centre = best()
        for d in free:
            for count in range(max(1, centre[d] - 1), min(most, centre[d] + 2) + 1):
                consider((*centre[:d], count, *centre[d + 1 :]))
    return tried
