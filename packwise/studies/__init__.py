"""Each study's settings, steps and result tables. `registry.py` lists them."""
