"""Draw the README's pictures, with the commands that a user would give."""

import shutil
import tempfile
from pathlib import Path

import harness

IMAGES = harness.ROOT / "docs" / "images"

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        run, study = Path(name, "run"), Path(name, "study")
        harness.run_optlayout("route", "horns-rev", "--out", run)
        shutil.copy(run / "farm.png", IMAGES)
        harness.run_optlayout(
            "campaign", "kuroshio", "--solvers", "ils,sga,bpso,hbpso,random", "--out", study
        )
        harness.run_optlayout("report", study, "--figures", "svg")
        shutil.copy(study / "figures" / "convergence-evaluations.svg", IMAGES / "convergence.svg")
    harness.finish()
