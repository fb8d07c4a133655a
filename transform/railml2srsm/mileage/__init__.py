"""The one owner of the question which mileage is where."""
