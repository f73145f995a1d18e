"""optlayout cases"""

from optlayout.cli import terminal


def cases(as_json: terminal.JsonOption = False) -> None:
    """List the bundled cases."""
    from optlayout.formats.bundled import bundled_cases
    from optlayout.formats.case_file import load_case
    from optlayout.report.tables import plain_table

    loaded = {name: load_case(path) for name, path in bundled_cases().items()}
    rows = [
        {
            "name": name,
            "turbines": case.layout.count,
            "objective": case.objective,
            "description": case.description,
        }
        for name, case in loaded.items()
    ]
    if as_json:
        terminal.show_json({"cases": rows})
    else:
        terminal.show(
            plain_table(
                "", list(rows[0]), ([str(cell or "any") for cell in row.values()] for row in rows), "lr"
            )
        )
