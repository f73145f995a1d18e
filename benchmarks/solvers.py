"""`ils` on 25,000 evaluations beside the paper's three solvers on 250,000, over 15 seeds of `kuroshio`."""

import harness

import optlayout

if __name__ == "__main__":
    ours = optlayout.run_campaign("kuroshio", "ils", 15, evaluations=25_000).lcc.median()
    theirs = optlayout.run_campaign("kuroshio", "sga,bpso,hbpso", 15, evaluations=250_000)
    for solver, lcc in theirs.groupby("solver").lcc.median().items():
        detail = f"{lcc:,.0f} against {ours:,.0f} USD"
        harness.report(
            f"Median LCC of `{solver}` above that of `ils`, %",
            100 * (lcc / ours - 1),
            at_least=0,
            detail=detail,
        )
    harness.finish()
