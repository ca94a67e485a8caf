"""PSS/E's lists of what to open and what to monitor: .con, .mon and .sub files."""
