"""Plans of new circuits and schemes: their security, their costs, and the choice among them."""
