"""The studies. Each is one `Study`; `registry.py` lists them."""
