"""The layered automaton, and its pull-back through a transducer."""
