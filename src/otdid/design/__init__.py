"""From a data frame to checked samples: who is treated, and when."""
