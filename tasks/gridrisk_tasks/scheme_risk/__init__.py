"""What protection schemes do to their grid, over the conditions in which it is operated."""
