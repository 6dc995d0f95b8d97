"""Below HTTP: each connection, how many are kept, and the certificate that they are shown."""
