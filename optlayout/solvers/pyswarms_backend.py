"""pyswarms' backend, without its side effects.

Importing pyswarms, or building one of its handlers, writes report.log and replaces the host's log handlers,
unless LOG_CFG names a configuration.
"""

import os
from pathlib import Path
from unittest.mock import patch

with patch.dict(os.environ, LOG_CFG=str(Path(__file__).with_name("pyswarms_logging.yaml"))):
    from pyswarms.backend import Swarm, compute_pbest, compute_velocity
    from pyswarms.backend.handlers import VelocityHandler

    CLAMP_ONLY = VelocityHandler(strategy="unmodified")

__all__ = ["CLAMP_ONLY", "Swarm", "compute_pbest", "compute_velocity"]
