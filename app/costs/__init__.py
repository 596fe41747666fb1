"""The saved rates, and which cost components count in each department."""
