"""What every package needs: errors and notes, the languages, safe writing and the array type.

`messages` holds a note or an error as data, and `languages` words it from the catalogues in `texts`.
"""
