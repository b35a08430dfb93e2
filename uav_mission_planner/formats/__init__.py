"""Files in and out. Latitude and longitude stop here."""
