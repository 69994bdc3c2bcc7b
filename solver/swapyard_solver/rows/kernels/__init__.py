"""The compiled searches for rows. Nothing is fused or reordered, so a seed repeats on any processor."""
