"""What methods of every kind share: the job loop, epochs, and the best layouts that jobs pass on."""
