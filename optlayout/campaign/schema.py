"""The store's format. To change it, append a step to MIGRATIONS and test it on a store of the version before."""

import sqlite3

APPLICATION_ID = 0x4F50544C  # "OPTL"

# MIGRATIONS[n] takes a store from version n to n + 1. Version 0 is the empty file.
MIGRATIONS: list[tuple[str, ...]] = [
    (
        f"PRAGMA application_id = {APPLICATION_ID}",
        "CREATE TABLE campaign (case_json TEXT NOT NULL, evaluations INTEGER, seconds REAL)",
        "CREATE TABLE variants (label TEXT PRIMARY KEY, values_json TEXT NOT NULL, case_json TEXT NOT NULL)",
        "CREATE TABLE solvers (label TEXT PRIMARY KEY, name TEXT NOT NULL, settings_json TEXT NOT NULL)",
        """CREATE TABLE runs (
            variant TEXT NOT NULL REFERENCES variants, solver TEXT NOT NULL REFERENCES solvers, seed INTEGER NOT NULL,
            error TEXT, objective REAL, lcc REAL, feasible INTEGER, evaluations INTEGER, iterations INTEGER,
            seconds REAL, versions TEXT NOT NULL, trace BLOB, result BLOB,
            PRIMARY KEY (variant, solver, seed))""",
    ),
]


def _typed(kind: str, *columns: str) -> str:
    return " AND ".join(f"typeof({column}) = '{kind}'" for column in columns)


# What holds of each row in the latest version. SQLite itself lets any value stand in any column.
SOUND_ROWS = {
    "campaign": _typed("text", "case_json"),
    "variants": _typed("text", "label", "values_json", "case_json"),
    "solvers": _typed("text", "label", "name", "settings_json"),
    "runs": f"""{_typed("text", "variant", "solver", "versions")} AND {_typed("integer", "seed")}
        AND variant IN (SELECT label FROM variants) AND solver IN (SELECT label FROM solvers)
        AND (typeof(error) = 'text' AND coalesce(objective, lcc, feasible, evaluations, iterations, seconds) IS NULL
            OR error IS NULL AND {_typed("blob", "trace", "result")} AND feasible IN (0, 1)
            AND {_typed("integer", "evaluations", "iterations")} AND evaluations > 0
            AND objective BETWEEN -1e100 AND 1e100 AND ifnull(lcc, 0) BETWEEN -1e100 AND 1e100
            AND seconds BETWEEN 1e-12 AND 1e12)""",
}


def migrate(connection: sqlite3.Connection, version: int) -> None:
    """All steps or none."""
    with connection:
        connection.execute("BEGIN IMMEDIATE")
        for step in MIGRATIONS[version:]:
            for statement in step:
                connection.execute(statement)
        connection.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")
