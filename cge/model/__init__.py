"""The financial CGE model, one file per block. Private: use `cge.build_model`."""
