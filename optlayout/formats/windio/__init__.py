"""windIO `wind_energy_system` files, in and out. Neither way needs the windIO package."""
