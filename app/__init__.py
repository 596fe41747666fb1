"""The server and command line. Scripts use the commands and routes; these modules are internal."""
