"""optlayout solvers"""

from optlayout.cli import terminal
from optlayout.errors import InputError

_LAYOUTS = {"wired": "free or grid with a network"}


def solvers(as_json: terminal.JsonOption = False) -> None:
    """List the solvers and their settings."""
    from optlayout.report.tables import plain_table
    from optlayout.solvers.registry import DEFAULT_SOLVERS, get_solver, layouts_of, settings_of, solver_names

    entries, rows = [], []
    for name in solver_names():
        try:
            solver = get_solver(name)
        except InputError as error:
            terminal.tell(f"Warning: {error}", "yellow")
            continue
        summary, settings = (solver.__doc__ or "").strip().split("\n")[0], settings_of(solver)
        default_for = [kind for kind, default in DEFAULT_SOLVERS.items() if default == name]
        entry = {
            "name": name,
            "description": summary,
            "layouts": layouts_of(solver),
            "default_for": default_for,
        }
        entries.append({**entry, "settings": settings})
        listed = ", ".join(f"{key}={'auto' if value is None else value}" for key, value in settings.items())
        layouts = ", ".join(
            _LAYOUTS.get(kind, kind) + "*" * (kind in default_for) for kind in layouts_of(solver)
        )
        rows.append((name, f"{summary}\nLayouts: {layouts}.\nSettings: {listed or 'none'}.\n"))
    if as_json:
        terminal.show_json({"solvers": entries})
    else:
        terminal.show(plain_table("", ("name", "method"), rows))
        terminal.show("* the default solver for that layout")
