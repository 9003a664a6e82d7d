"""The accuracy study: both approximations against simulation, and simulation against itself."""
