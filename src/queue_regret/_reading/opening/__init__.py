"""Turns a file, an array or a data frame into a `Sheet` of named columns."""
