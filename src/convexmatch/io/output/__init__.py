"""Write results as text, BED, Excel or Parquet."""
