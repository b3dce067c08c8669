"""Text, numbers, dates, sheets and other formats, as people save them. It knows no economics."""
