"""Klein's deferred annuity.

Read in this order: the company and its rules, the market rates, the conditions that follow from
them, the projection, and the product that measures it.
"""
