"""The words of each finding, with its number and the sites that it names."""
