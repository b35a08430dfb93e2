"""Between places on Earth and the local plane."""
