"""Whether the two ends name different sets of nodes, as users and items do."""

import numpy as np

from hcoda.io.infer import names

# Loops that chance must have made before their absence, or their number, says anything.
_TELLING_LOOPS = 3
_FAR_LONGER = 10


def are_two_sets(
    ends: np.ndarray, ids: list[str], source: str, target: str, were_named: bool
) -> bool:
    """`ends` number the `ids` as if they were one set. `were_named`: the header was the user's."""
    as_source, as_target = (np.bincount(side, minlength=len(ids)) for side in ends.T)
    if not (as_source * as_target).any():
        return bool(min(np.count_nonzero(as_source), np.count_nonzero(as_target)) > 2)
    if names.id_space(source) != names.id_space(target):
        return True
    if were_named and (all(names.usual_ends([source, target])) or names.are_akin(source, target)):
        return False
    if names.are_opposites(source, target) and were_named:
        return False
    # In one set nodes seldom link to themselves. Between two, equal numbers meet by chance.
    by_chance = (as_source * as_target).sum() / len(ends)
    loops = int(np.count_nonzero(ends[:, 0] == ends[:, 1]))
    if by_chance >= _TELLING_LOOPS and not loops:
        return False
    if names.are_of_two_kinds(source, target):
        return True
    sizes = [_numbered_up_to(ids, uses) for uses in (as_source, as_target)]
    is_chance = loops > 0 and by_chance / 4 <= loops <= 3 * by_chance + 1
    if is_chance and min(sizes) >= 10:
        return bool(max(sizes) > 1.05 * min(sizes))
    # A side may also be only some of a far longer run of numbers.
    tops = [_highest(ids, uses) for uses in (as_source, as_target)]
    is_apart = 0 < _FAR_LONGER * min(tops) < max(tops)
    return is_chance and is_apart and not were_named


def _highest(ids: list[str], uses: np.ndarray) -> int:
    own = [ids[node] for node in np.flatnonzero(uses).tolist()]
    return max(map(int, own)) if all(map(str.isdecimal, own)) else 0


def _numbered_up_to(ids: list[str], uses: np.ndarray) -> int:
    """How many nodes a side has, if they are numbered from 0 or 1 with hardly a gap; else 0."""
    count = int(np.count_nonzero(uses))
    return count if 0 < _highest(ids, uses) <= 1.02 * count else 0
