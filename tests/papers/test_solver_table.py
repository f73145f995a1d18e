import json

import pytest

from optlayout.papers.solver_table import order_claim


@pytest.mark.parametrize(
    ("sga", "bpso", "hbpso", "ours", "verdict"),
    [
        (24.9376, 24.7702, 24.7573, "HBPSO < BPSO < SGA", "holds"),
        (24.9376, 24.7580, 24.7573, "HBPSO = BPSO < SGA (a tie within 0.01%)", "differs"),
        (24.0, 24.2, 24.1, "SGA < HBPSO < BPSO", "differs"),
    ],
)
def test_a_claimed_order_holds_only_without_ties(sga, bpso, hbpso, ours, verdict):
    claim = order_claim("cost", {"sga": sga, "bpso": bpso, "hbpso": hbpso}, 1e-4)
    assert (claim.ours, claim.verdict) == (ours, verdict)


def test_reproduce_gives_the_table_and_its_verdicts(cli):
    table = json.loads(cli("reproduce", "--runs", 1, "--json").stdout)
    for solver, row in table["cases"]["paper57"].items():
        # Two independent models of the case gave 24.0–24.2e7 USD at 83.1%, with a u-ring.
        assert 23.95e7 < row["lcc"] < 24.25e7
        assert (row["efficiency"], row["topology"]) == (pytest.approx(0.831, abs=1e-3), "u-ring")
        assert solver == "hbpso" or (row["iterations"], row["evaluations"]) == (2500, 250_000)
    assert all(0.96 < row["efficiency"] < 0.975 for row in table["cases"]["kuroshio"].values())
    verdicts = {claim["claim"]: claim["verdict"] for claim in table["claims"]}
    assert verdicts["Farm efficiency"] == verdicts["Wake share of LCC"] == "calibrated"
    assert verdicts["Best topology"] == "holds"


def test_the_printed_table_has_the_papers_rows(cli):
    text = cli("reproduce", "solvers", "--runs", 1).stdout
    assert all(
        figure in text for figure in ("24.9376", "24.7702", "24.7573", "140,384", "kuroshio", "verdict")
    )
