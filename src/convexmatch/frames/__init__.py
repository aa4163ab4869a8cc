"""Data frames in, data frames out, by the same path as the command's --by."""
