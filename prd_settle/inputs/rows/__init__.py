"""Header, time, unit, cells, validation: a grid becomes typed rows."""
