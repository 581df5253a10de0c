"""The thesis's search: neighbouring segments merge while that lowers the energy."""
