"""What every other package needs: units, array types, errors and messages."""
