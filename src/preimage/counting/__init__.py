"""The question, the choice of method, parts and listing."""
