"""Read, predict and write one study or many, on this machine or on a Dask cluster."""
