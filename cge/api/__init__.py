"""The functions and result classes that `import cge` offers for CGE studies."""
