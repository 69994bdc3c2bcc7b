"""Problems in which each department takes one site, and a folder for each method that searches them."""
