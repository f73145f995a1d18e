"""optlayout solvers"""

from optlayout.cli import terminal
from optlayout.errors import InputError


def solvers(as_json: terminal.JsonOption = False) -> None:
    """List the solvers and their settings."""
    from optlayout.report.tables import plain_table
    from optlayout.solvers.registry import DEFAULT_SOLVER, get_solver, settings_of, solver_names

    entries, rows = [], []
    for name in solver_names():
        try:
            solver = get_solver(name)
        except InputError as error:
            terminal.tell(f"Warning: {error}", "yellow")
            continue
        summary, settings = (solver.__doc__ or "").strip().split("\n")[0], settings_of(solver)
        entries.append(
            {"name": name, "description": summary, "default": name == DEFAULT_SOLVER, "settings": settings}
        )
        listed = ", ".join(f"{key}={'auto' if value is None else value}" for key, value in settings.items())
        rows.append((f"{name} (default)" if name == DEFAULT_SOLVER else name, summary, listed))
    if as_json:
        terminal.show_json({"solvers": entries})
    else:
        terminal.show(plain_table("", ("name", "method", "settings"), rows))
