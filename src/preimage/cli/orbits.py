"""The transient and the period that follow a run."""

from preimage.cli.options import Style
from preimage.cli.output import show_json, show_record, tell, then_showing
from preimage.errors import BudgetExceeded, Fault, PreimageError
from preimage.lattices.runs.orbits import MovingOrbit, Orbit, moving_orbit, orbit_of
from preimage.lattices.runs.plane_running import PlaneRun
from preimage.lattices.runs.running import LineRun
from preimage.runtime.budget import Budget, Meter
from preimage.text.exact import exact_text

_ORBIT_SECONDS, _PLANE_SECONDS = 2, 0.03  # of work, for the period, unless a time budget was given


def _orbit(run: LineRun | PlaneRun, budget: Budget, meter: Meter) -> Orbit | None:
    """Return the run's orbit, or None if none is found.

    Most patterns on the plane never repeat, so by default the search on the plane is short, and fails with no note.
    """
    lattice = run.lattice
    is_quiet = lattice is None and not budget.seconds
    meter = meter if budget.seconds else meter.portion(_PLANE_SECONDS if is_quiet else _ORBIT_SECONDS)
    try:
        if lattice:
            return orbit_of(lattice, run.cells.ravel(), meter)
        return moving_orbit(run, meter) if isinstance(run, PlaneRun) else None
    except BudgetExceeded:
        note = "the period was not found within the budget; a larger one, as with --seconds, looks further"
    except Fault:
        raise
    except PreimageError as limit:
        note = str(limit)
    if not is_quiet:
        tell(f"note: {note}")
    return None


def _movement(down: int, across: int) -> str:
    rows, columns = f"{abs(down)} {'down' if down > 0 else 'up'}", f"{abs(across)} {'right' if across > 0 else 'left'}"
    return " and ".join(text for text, cells in ((rows, down), (columns, across)) if cells) or "none"


def show_with_the_orbit(
    about: dict[str, object], run: LineRun | PlaneRun, budget: Budget, meter: Meter, style: Style
) -> None:
    """Seek the transient and the period, and write them. In JSON they are added to the fields in `about`."""
    orbit: dict[str, str] = {}
    about = about | {"transient": None, "period": None} | ({"displacement": None} if isinstance(run, PlaneRun) else {})

    def show_the_rest(stopped: str | None) -> None:
        if style == Style.json:
            show_json({**about, "stopped": stopped})
        elif style == Style.text:
            show_record(style, orbit)
        elif orbit:
            tell(f"note: {', '.join(f'the {name} is {value}' for name, value in orbit.items())}")

    with then_showing(show_the_rest):
        if found := _orbit(run, budget, meter):
            orbit |= {name: exact_text(value) for name, value in found._asdict().items()}
            about |= orbit
        if isinstance(found, MovingOrbit):
            orbit["displacement"], about["displacement"] = _movement(*found.displacement), list(found.displacement)
