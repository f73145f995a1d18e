"""Read measured and modelled records. `reader.read_record` is the way in."""
