"""What a study file can say, and how one is read, checked and drafted."""
