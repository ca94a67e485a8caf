"""What past outages say of how often, and for how long, equipment is out."""
