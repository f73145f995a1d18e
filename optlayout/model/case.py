"""The question: a site, a turbine, the choices on offer and what to minimize."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from optlayout.model.design import Network
from optlayout.model.electrical import Electrical
from optlayout.model.energy import EnergyModel
from optlayout.model.free_layouts import FreeLayout, GridLayout
from optlayout.model.layouts import FixedLayout, RowLayout
from optlayout.model.prices import Economics
from optlayout.model.resource import Resource
from optlayout.model.site import Site
from optlayout.model.turbine import Turbine
from optlayout.model.wakes import Jensen, Wake

Layout = FixedLayout | RowLayout | FreeLayout | GridLayout
Objective = Literal["lcc", "aep", "lcoe", "cable-length"]


@dataclass(frozen=True, eq=False)
class Case:
    """Complete in itself: it refers to no file, so it can be sent to another machine.

    `source` is the file or bundled name that it came from, for messages. `wiring` is a fixed layout's own
    cables. `assumptions` say what filled the gaps of its source, and are repeated with every result.
    """

    name: str
    turbine: Turbine
    resource: Resource
    layout: Layout
    wake: Wake = field(default_factory=Jensen)
    network: Electrical | None = None
    economics: Economics = field(default_factory=Economics)
    objective: Objective = "lcc"
    medium: Literal["water", "air"] | None = None
    description: str = ""
    source: str = "case"
    site: Site = field(default_factory=Site)
    wiring: Network | None = None
    assumptions: tuple[str, ...] = ()

    @cached_property
    def energy_model(self) -> EnergyModel:
        return EnergyModel(self.turbine, self.resource, self.wake)
