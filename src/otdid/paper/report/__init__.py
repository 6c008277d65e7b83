"""The pages that present a run, and its comparison with the committed one."""
