"""Files: tables as people save them, field books and GNU Gama's XML."""
