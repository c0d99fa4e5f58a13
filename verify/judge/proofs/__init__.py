"""The checker of certificates. docs/certificates.md gives the format and the argument; read `tree` first."""
