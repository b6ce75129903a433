"""Results objects, and the tables and figures that report them."""
