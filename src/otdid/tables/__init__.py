"""From a file or data frame, as people save them, to the four cells of a study."""
