"""What one unit of work computes."""
