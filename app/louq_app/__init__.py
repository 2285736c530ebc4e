"""The front ends of louq. Nothing here is public but the command line and the links."""
