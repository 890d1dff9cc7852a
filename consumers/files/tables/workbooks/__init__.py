"""Workbooks as rows of cells, without what a person cannot see in them."""
