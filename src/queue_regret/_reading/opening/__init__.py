"""From a file, an array or a data frame to a sheet of named columns."""
