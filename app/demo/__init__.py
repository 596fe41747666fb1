"""A generated grocery chain to try Packwise on. Every name and figure in it is invented."""
