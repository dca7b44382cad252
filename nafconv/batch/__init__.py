"""Whole corpora: finding inputs, planning outputs, and converting in parallel, resumably."""
