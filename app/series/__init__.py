"""Sales, forecasts and availability, kept as compressed blocks of one SKU and 13 weeks.

An import writes new blocks into a batch that nobody sees, in many short transactions. It then
publishes the batch by giving it the next version number. So it is all or nothing without holding
the database, and a run that reads as of one version sees the same figures from start to finish.
"""
