"""The kinds of file that Packwise reads. Each gives a `Sheet` of text cells."""
