"""The errors that okun raises. Each message names the cause and the remedy."""

from collections.abc import Iterable
from difflib import get_close_matches


class OkunError(ValueError):
    """Something that the user can put right. The command line exits with status 2."""


class DataError(OkunError):
    """The data cannot be read, or cannot be used as they are."""


class ModelError(OkunError):
    """The model or a setting is malformed, contradictory or not identified."""


class OutputError(OkunError):
    """A result cannot be saved or opened."""


def listing(items: Iterable[object], most: int = 8) -> str:
    """Join items for a sentence, cutting a long list short."""
    words = [str(item) for item in items]
    if len(words) > most:
        return f"{', '.join(words[:most])} and {len(words) - most:,} more"
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else "".join(words)


def count(number: int, noun: str, plural: str | None = None) -> str:
    """A number with its noun: `1 date`, `3 dates`."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def suggest(name: object, choices: Iterable[object]) -> str:
    """A sentence that offers the nearest choice, or lists the choices when none is near."""
    by_folded = {str(choice).casefold(): str(choice) for choice in choices}
    if not by_folded:
        return "There is nothing to choose from."
    near = get_close_matches(str(name).casefold()[:100], by_folded, n=1, cutoff=0.55)
    if near:
        return f"Did you mean {by_folded[near[0]]}?"
    return f"Choose from {listing(by_folded.values(), 12)}."
