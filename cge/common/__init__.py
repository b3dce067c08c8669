"""What every package needs: errors and notes, the languages, safe writing and the array type."""
