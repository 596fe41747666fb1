"""One forecast for every study: level × weekday × day of the month × season × promotion.

`evidence` reads some SKUs' sales, `model` pools all of it into shapes, and `outlook` follows any
items' levels under those shapes.
"""
