# A logging configuration that changes nothing; see pyswarms_backend.py.
version: 1
incremental: true
