"""Revisions by cheapest insertion: Pankratz's H1 and H2, and the mending of a plan that a delay has broken."""

from collections.abc import Collection, Sequence

from gga.dynamic.snapshot import Snapshot, only, served
from gga.dynamic.tour import Step
from gga.model.plan import Outline
from gga.solvers.editor import Editor


def insert(snapshot: Snapshot, editor: Editor) -> Outline:
    """H1: keep the plan in force, and add each other request where it costs least.

    Args:
        snapshot: What is left of the day.
        editor: An editor of the snapshot's instance. Its plan is overwritten.

    Returns:
        The new plan.
    """
    editor.load(snapshot.outline)
    return _fill(snapshot, editor)


def rebuild(snapshot: Snapshot, editor: Editor) -> Outline:
    """H2: keep only the goods on board, and insert all else anew.

    Args:
        snapshot: What is left of the day.
        editor: An editor of the snapshot's instance. Its plan is overwritten.

    Returns:
        The new plan, or H1's if that serves more.
    """
    inserted = insert(snapshot, editor)
    editor.load(only(snapshot.outline, snapshot.carriers))
    rebuilt = _fill(snapshot, editor, first=())
    return rebuilt if serves_as_well(snapshot, rebuilt, inserted) else inserted


def mend(snapshot: Snapshot, editor: Editor) -> Outline:
    """As `insert`, but goods on board come first: no other vehicle can deliver them.

    Args:
        snapshot: What is left of the day.
        editor: An editor of the snapshot's instance. Its plan is overwritten.

    Returns:
        The new plan.
    """
    inserted = insert(snapshot, editor)
    late = {snapshot.carriers[key] for key in _left_out(snapshot, inserted) if key in snapshot.carriers}
    if not late:
        return inserted
    cleared: list[tuple[str, Sequence[Step]]] = []
    for vehicle, steps in snapshot.outline:
        route = [(vehicle, steps)]
        cleared += only(route, snapshot.carriers) if vehicle in late else route
    editor.load(cleared)
    mended = _fill(snapshot, editor, first=snapshot.carriers)
    return max(inserted, mended, key=lambda outline: len(served(outline)))


def serves_as_well(snapshot: Snapshot, outline: Outline, other: Outline) -> bool:
    """Return whether `outline` leaves out no more required requests than `other` does, and then no more in all."""
    required = {request.id for request in snapshot.instance.requests if request.required}
    mine, theirs = served(outline), served(other)
    return (len(mine & required), len(mine)) >= (len(theirs & required), len(theirs))


def _left_out(snapshot: Snapshot, outline: Outline) -> list[str]:
    kept = served(outline)
    return [request.id for request in snapshot.instance.requests if request.id not in kept]


def _fill(snapshot: Snapshot, editor: Editor, first: Collection[str] | None = None) -> Outline:
    """Insert what is missing in order of t_latest, beginning with `first`, by default the required requests."""
    missing = _left_out(snapshot, editor.outline())
    if len(missing) > 1:
        ahead = {each.id for each in snapshot.instance.requests if each.required} if first is None else first
        missing.sort(key=lambda key: (key not in ahead, snapshot.latest[key]))
    for key in missing:
        editor.insert(key)
    return editor.outline()
