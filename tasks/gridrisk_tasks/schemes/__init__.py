"""Remedial action schemes: their one definition, and how they act on a grid."""
