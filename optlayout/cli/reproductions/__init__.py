"""The studies of `optlayout reproduce`: a module for each, with `show(runs, jobs, as_json)`."""
