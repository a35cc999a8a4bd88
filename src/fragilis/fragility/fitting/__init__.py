"""The methods that fit curves to evidence, with their intervals and tests."""
